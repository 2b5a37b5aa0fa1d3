#pragma once

#include <algorithm>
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
};

// Batched normal equations; see solveRows in lib/backend/backend.ts.
template <typename T>
void solveRows(Machine<T> machine, const Csr<T>& a, View<const T> factor, View<const T> precision,
               RowExtras<T> extras, View<T> out) {
  if (out.size() == 0) return;
  const std::size_t size = factor.cols;
  constexpr std::size_t kPerLine = 64 / sizeof(T);
  const std::size_t width = (size / kPerLine + 1) * kPerLine;

  const Buffer<T> panel(factor.rows * width);
  const Partition blocks = partitionRows(factor.rows, width);
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t) {
    for (std::size_t j = blocks[part].begin; j < blocks[part].end; ++j) {
      T* row = panel.data() + j * width;
      std::fill(std::copy_n(factor.row(j), size, row), row + width, T(0));
      if (extras.offsets != nullptr) row[size] = -extras.offsets[j];
    }
  });
  const Buffer<T> prior(width * width);
  std::fill_n(prior.data(), width * width, T(0));
  copyScaled<T>(machine, precision, nullptr, {prior.data(), size, size, width});

  const RowSystems<T> systems{size,           {panel.data(), width}, prior.data(),
                              extras.weights, extras.shifts,         extras.noise};
  const std::vector<Range> ranges = balanceRows(a, std::size_t{4} * kMaxThreads);
  const std::size_t perSeat = (width + 2 * kRowBatch + 1) * width;
  const Buffer<T> memory(perSeat * std::min<std::size_t>(machine.threads, ranges.size()));
  parallelFor(machine.threads, ranges.size(), [&](std::size_t part, std::size_t seat) {
    T* system = memory.data() + seat * perSeat;
    T* batch = system + width * width;
    const RowScratch<T> scratch{system, batch, batch + kRowBatch * width,
                                batch + 2 * kRowBatch * width};
    requireValidIndices(machine.loops->solveRows(a, ranges[part], systems, scratch, out.data));
  });
}

}  // namespace lowrank
