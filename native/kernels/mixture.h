#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "kernels/row_systems.h"
#include "kernels/view.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// Adds up the padded upper triangles of `parts` sets of moments, and unpads them.
template <typename T>
void gatherMoments(const Mixture<T>& mixture, T* partials, std::size_t parts, T* moments,
                   T* counts) {
  const std::size_t width = mixture.width;
  const std::size_t size = mixture.cols + 1;
  const std::size_t perPart = mixture.count * (width * width + 1);
  for (std::size_t part = 1; part < parts; ++part) {
    for (std::size_t at = 0; at < perPart; ++at) partials[at] += partials[part * perPart + at];
  }
  for (std::size_t k = 0; k < mixture.count; ++k) {
    counts[k] = partials[mixture.count * width * width + k];
    for (std::size_t p = 0; p < size; ++p) {
      for (std::size_t q = 0; q < size; ++q) {
        moments[(k * size + p) * size + q] =
            partials[(k * width + std::min(p, q)) * width + std::max(p, q)];
      }
    }
  }
}

// See conditionRows in lib/backend/gap-kernels.ts. `mixture.precisions` comes unpadded.
template <typename T>
bool conditionRows(Machine<T> machine, View<const T> data, Mixture<T> mixture,
                   MixtureOutputs<T> out, T* counts) {
  const std::size_t cols = mixture.cols;
  const std::size_t count = mixture.count;
  const std::size_t width = systemWidth<T>(cols);
  const Buffer<T> padded(count * width * width);
  std::fill_n(padded.data(), count * width * width, T(0));
  for (std::size_t p = 0; p < count * cols; ++p) {
    std::copy_n(mixture.precisions + p * cols, cols,
                padded.data() + (p / cols * width + p % cols) * width);
  }
  mixture.precisions = padded.data();
  mixture.width = width;

  // Each part has its own moments, which must cost little beside its rows.
  constexpr std::size_t kLeastRows = 128;
  constexpr std::size_t kMaxPartials = 16;
  const Partition blocks(data.rows, kLeastRows, kMaxPartials);
  const std::size_t perPart = out.moments == nullptr ? 0 : count * (width * width + 1);
  const Buffer<T> partials(perPart * blocks.parts());
  const std::size_t perSeat = (count + 1) * (width + 1) * width + systemWidth<T>(2 * count);
  const Buffer<T> memory(perSeat * std::min<std::size_t>(machine.threads, blocks.parts()));
  std::atomic<bool> definite{true};
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t seat) {
    std::vector<std::int32_t> columns(2 * cols);
    T* systems = memory.data() + seat * perSeat;
    T* deviations = systems + count * width * width;
    T* moments = perPart == 0 ? nullptr : partials.data() + part * perPart;
    std::fill_n(moments, perPart, T(0));
    if (!machine.loops->conditionRows(
            mixture, data.data, blocks[part],
            {columns.data(), systems, deviations, deviations + count * width},
            {out.values, out.variances, moments})) {
      definite = false;
    }
  });
  if (perPart > 0) gatherMoments(mixture, partials.data(), blocks.parts(), out.moments, counts);
  return definite;
}

}  // namespace lowrank
