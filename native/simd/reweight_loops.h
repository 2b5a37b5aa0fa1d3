#pragma once

// One round of reweighted least squares per row of a dense matrix. The vectors run along the row.

#include "simd/elementwise_loops.h"
#include "simd/loops.h"
#include "simd/row_system_loops.h"

namespace lowrank::LOWRANK_ISA {

// The weights of errors in units of the scale. Their losses are added to `total`.
template <typename T>
inline Vector<T> weigh(Weighting weighting, Vector<T> error, Vector<T>& total) {
  using V = Vector<T>;
  const V one = V{} + 1;
  if (weighting == Weighting::kHuber) {
    const V inside = min(abs(error), one);
    total += inside * (2 * abs(error) - inside);
    return 1 / max(abs(error), one);
  }
  const V weight = 1 / (1 + error * error);
  if (weighting == Weighting::kCauchy) {
    total += logOfAtLeastOne<T>(1 + error * error);
    return weight;
  }
  total += 1 - weight;
  return weight * weight;
}

// Returns the row's loss.
template <typename T>
T formReweighted(const RobustRows<T>& s, const T* row, const T* x, RowScratch<T> scratch) {
  using V = Vector<T>;
  __builtin_memcpy(scratch.system, s.precision, s.width * s.width * sizeof(T));
  T* weights = scratch.batch;
  T* values = weights + kReweightBatch;
  const T inverseScale = 1 / s.scale;
  V total{};
  for (std::size_t first = 0; first < s.cols; first += kReweightBatch) {
    const std::size_t count = min(kReweightBatch, s.cols - first);
    const T* basis = s.basis + first;
    forEachChunk<T>(
        count, [&](auto chunk) __attribute__((always_inline)) {
          const V entry = chunk.read(row + first);
          V error = entry;
          for (std::size_t q = 0; q < s.size; ++q) error -= x[q] * chunk.read(basis + q * s.cols);
          const V weight =
              weigh<T>(s.weighting, isNumber(entry) ? inverseScale * error : V{}, total);
          chunk.write(weights, isNumber(entry) ? weight : V{});
          chunk.write(values, isNumber(entry) ? entry : V{});
        });
    for (std::size_t q = 0; q < s.size; ++q) {
      multiply(weights, basis + q * s.cols, scratch.weighted, count);
      T* sums = scratch.system + q * s.width;
      for (std::size_t r = q; r < s.size; ++r)
        sums[r] += dot(scratch.weighted, basis + r * s.cols, count);
      sums[s.size] += dot<T>(scratch.weighted, values, count);
    }
  }
  return sum<T>(total);
}

// See reweightRows in lib/backend/backend.ts.
template <typename T>
T reweightRows(const RobustRows<T>& s, Range rows, RowScratch<T> scratch, T* x) {
  T total = 0;
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    T loss = 0;
    const auto form = [&] {
      loss = formReweighted(s, s.data + i * s.cols, x + i * s.size, scratch);
      return true;
    };
    solveSystem<T>(form, s.size, s.width, scratch, nullptr, x + i * s.size);
    total += loss;
  }
  return total;
}

}  // namespace lowrank::LOWRANK_ISA
