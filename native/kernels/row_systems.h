#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/copies.h"
#include "kernels/sparse.h"
#include "kernels/view.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// The parts of solveRows that may be null.
template <typename T>
struct RowExtras {
  const T* weights;
  const T* offsets;
  const T* shifts;
  const T* noise;
  RowPicks further;
};

// Whole cache lines, with room for the right-hand side.
template <typename T>
std::size_t systemWidth(std::size_t size) {
  constexpr std::size_t kPerLine = 64 / sizeof(T);
  return (size / kPerLine + 1) * kPerLine;
}

template <typename T>
Buffer<T> padPrecision(Machine<T> machine, View<const T> precision, std::size_t width) {
  Buffer<T> padded(width * width);
  std::fill_n(padded.data(), width * width, T(0));
  copyScaled<T>(machine, precision, nullptr,
                {padded.data(), precision.rows, precision.cols, width});
  return padded;
}

// Batched normal equations; see solveRows in lib/backend/backend.ts.
template <typename T>
void solveRows(Machine<T> machine, const Csr<T>& a, View<const T> factor, View<const T> precision,
               RowExtras<T> extras, View<T> out) {
  if (out.size() == 0) return;
  const std::size_t size = factor.cols;
  const std::size_t width = systemWidth<T>(size);

  const Buffer<T> panel(factor.rows * width);
  const Partition blocks = partitionRows(factor.rows, width);
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t) {
    for (std::size_t j = blocks[part].begin; j < blocks[part].end; ++j) {
      T* row = panel.data() + j * width;
      std::fill(std::copy_n(factor.row(j), size, row), row + width, T(0));
      if (extras.offsets != nullptr && extras.further.depth == 0) row[size] = -extras.offsets[j];
    }
  });
  const Buffer<T> prior = padPrecision(machine, precision, width);

  const RowSystems<T> systems{size,          {panel.data(), width}, prior.data(),  extras.weights,
                              extras.shifts, extras.noise,          extras.further};
  const std::vector<Range> ranges = balanceRows(a, std::size_t{4} * kMaxThreads);
  const std::size_t perSeat = (width + kRowBatch + 1) * width;
  const Buffer<T> memory(perSeat * std::min<std::size_t>(machine.threads, ranges.size()));
  parallelFor(machine.threads, ranges.size(), [&](std::size_t part, std::size_t seat) {
    T* system = memory.data() + seat * perSeat;
    T* batch = system + width * width;
    const RowScratch<T> scratch{system, batch, nullptr, batch + kRowBatch * width};
    requireValidIndices(machine.loops->solveRows(a, ranges[part], systems, scratch, out.data));
  });
}

// See reweightRows in lib/backend/backend.ts.
template <typename T>
T reweightRows(Machine<T> machine, View<const T> data, View<const T> basis, View<const T> precision,
               Weighting weighting, T scale, View<T> x) {
  if (data.size() == 0 && x.size() == 0) return 0;
  const std::size_t width = systemWidth<T>(basis.rows);
  const Buffer<T> prior = padPrecision(machine, precision, width);
  const RobustRows<T> problem{data.data, data.cols,    basis.data, basis.rows,
                              width,     prior.data(), weighting,  scale};
  const Partition blocks = partitionRows(data.rows, data.cols * width);
  const std::size_t perSeat = (width + 1) * width + 3 * kReweightBatch;
  const Buffer<T> memory(perSeat * std::min<std::size_t>(machine.threads, blocks.parts()));
  std::vector<T> losses(blocks.parts());
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t seat) {
    T* system = memory.data() + seat * perSeat;
    T* batch = system + width * width;
    const RowScratch<T> scratch{system, batch, batch + 2 * kReweightBatch,
                                batch + 3 * kReweightBatch};
    losses[part] = machine.loops->reweightRows(problem, blocks[part], scratch, x.data);
  });
  return std::accumulate(losses.begin(), losses.end(), T(0));
}

}  // namespace lowrank
