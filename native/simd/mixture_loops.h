#pragma once

// The gaps of a row under each component of a mixture: the expectation step of its EM.

#include "simd/loops.h"
#include "simd/row_system_loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

// y += a x, over whole vectors.
template <typename T>
inline void addMultiple(T a, const T* x, T* y, std::size_t count) {
  for (std::size_t at = 0; at < count; at += kLanes<T>) {
    store(y + at, load<Vector<T>>(y + at) + a * load<Vector<T>>(x + at));
  }
}

// One row, split into the columns that it has and those that it lacks.
struct RowGaps {
  const std::int32_t* gaps;
  std::size_t gapCount;
  const std::int32_t* seen;
  std::size_t seenCount;
  // Of the system for the gaps.
  std::size_t width;
};

// out = precision times the deviations, of which only the seen ones are not 0.
template <typename T>
inline void multiplySeen(const T* precision, std::size_t width, const RowGaps& row,
                         const T* deviations, T* out) {
  using V = Vector<T>;
  constexpr std::size_t kStep = kLanes<T>;
  std::size_t at = 0;
  for (; at + 4 * kStep <= width; at += 4 * kStep) {
    Registers<V, 4> sums{};
    for (std::size_t e = 0; e < row.seenCount; ++e) {
      const T* from = precision + row.seen[e] * width + at;
      for (std::size_t p = 0; p < 4; ++p) {
        sums[p] += deviations[row.seen[e]] * load<V>(from + p * kStep);
      }
    }
    for (std::size_t p = 0; p < 4; ++p) store(out + at + p * kStep, sums[p]);
  }
  for (; at < width; at += kStep) {
    V total{};
    for (std::size_t e = 0; e < row.seenCount; ++e) {
      total += deviations[row.seen[e]] * load<V>(precision + row.seen[e] * width + at);
    }
    store(out + at, total);
  }
}

// Fills the row's deviations from component k, and returns their squared Mahalanobis length.
// The Cholesky factor of the gaps' precision stays in `system`, with its inverse pivots after it.
template <typename T>
inline T solveGaps(const Mixture<T>& mixture, std::size_t k, const T* x, const RowGaps& row,
                   T* deviations, T* system, T* product) {
  const std::size_t width = mixture.width;
  const std::size_t size = row.gapCount;
  const T* precision = mixture.precisions + k * width * width;
  __builtin_memset(deviations, 0, width * sizeof(T));
  for (std::size_t e = 0; e < row.seenCount; ++e) {
    const std::size_t j = row.seen[e];
    deviations[j] = x[j] - mixture.means[k * mixture.cols + j];
  }
  multiplySeen(precision, width, row, deviations, product);
  __builtin_memset(system, 0, size * row.width * sizeof(T));
  for (std::size_t p = 0; p < size; ++p) {
    const T* from = precision + row.gaps[p] * width;
    for (std::size_t q = p; q < size; ++q) system[p * row.width + q] = from[row.gaps[q]];
    system[p * row.width + size] = -product[row.gaps[p]];
  }
  T* inverses = system + size * row.width;
  if (!factorSystem(system, size, row.width, T(0), inverses)) return -1;
  for (std::size_t p = size; p-- > 0;) {
    T rest = system[p * row.width + size];
    for (std::size_t q = size - 1; q > p; --q) {
      rest -= system[p * row.width + q] * deviations[row.gaps[q]];
    }
    deviations[row.gaps[p]] = rest * inverses[p];
  }
  Vector<T> squares{};
  for (std::size_t at = 0; at < width; at += kLanes<T>) {
    squares += load<Vector<T>>(deviations + at) * load<Vector<T>>(product + at);
  }
  return max(sum<T>(squares), T(0));
}

// out = inverse(R' R), a row at a time from the last.
template <typename T>
inline void invertFactored(const T* system, std::size_t size, std::size_t width, T* out) {
  const T* inverses = system + size * width;
  __builtin_memset(out, 0, size * width * sizeof(T));
  for (std::size_t p = size; p-- > 0;) {
    T* row = out + p * width;
    const std::size_t from = p / kLanes<T> * kLanes<T>;
    for (std::size_t q = p + 1; q < size; ++q) {
      addMultiple(-inverses[p] * system[p * width + q], out + q * width + from, row + from,
                  size - from);
    }
    T rest = inverses[p];
    for (std::size_t q = p + 1; q < size; ++q) {
      rest -= system[p * width + q] * row[q];
      out[q * width + p] = row[q];
    }
    row[p] = rest * inverses[p];
  }
}

// The moments are those of (deviations, 1), in the upper triangle.
template <typename T>
inline void addMoments(const Mixture<T>& mixture, const RowGaps& row, T* deviations,
                       const T* covariance, T share, T tailWeight, T* moments) {
  const std::size_t width = mixture.width;
  deviations[mixture.cols] = 1;
  for (std::size_t j = 0; j <= mixture.cols; ++j) {
    const std::size_t from = j / kLanes<T> * kLanes<T>;
    addMultiple(share * tailWeight * deviations[j], deviations + from, moments + j * width + from,
                width - from);
  }
  for (std::size_t p = 0; p < row.gapCount; ++p) {
    for (std::size_t q = p; q < row.gapCount; ++q) {
      moments[row.gaps[p] * width + row.gaps[q]] += share * covariance[p * row.width + q];
    }
  }
}

// See conditionRows in lib/backend/gap-kernels.ts.
template <typename T>
bool conditionRows(const Mixture<T>& mixture, const T* data, Range rows, MixtureScratch<T> scratch,
                   MixtureOutputs<T> out) {
  constexpr T kNegligibleShare = 1e-4;
  const std::size_t cols = mixture.cols;
  const std::size_t width = mixture.width;
  const T degrees = mixture.degrees;
  T* product = scratch.square + width * width;
  T* shares = product + width;
  T* distances = shares + mixture.count;
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    T* values = out.values + i * cols;
    T* variances = out.variances + i * cols;
    RowGaps row{scratch.columns, 0, scratch.columns + cols, 0, 0};
    for (std::size_t j = 0; j < cols; ++j) {
      const T entry = data[i * cols + j];
      const bool isGap = __builtin_isnan(entry);
      scratch.columns[isGap ? row.gapCount++ : cols + row.seenCount++] =
          static_cast<std::int32_t>(j);
      values[j] = isGap ? 0 : entry;
      variances[j] = 0;
    }
    if (row.gapCount == 0 && out.moments == nullptr) continue;
    row.width = (row.gapCount / kLanes<T> + 1) * kLanes<T>;
    const std::size_t systemSize = (row.gapCount + 1) * row.width;
    const T rowDegrees = degrees + static_cast<T>(row.seenCount);

    T best = -__builtin_inf();
    for (std::size_t k = 0; k < mixture.count; ++k) {
      T* system = scratch.systems + k * systemSize;
      distances[k] =
          solveGaps(mixture, k, values, row, scratch.deviations + k * width, system, product);
      if (distances[k] < 0) return false;
      shares[k] = mixture.logWeights[k] - rowDegrees / 2 * __builtin_log1p(distances[k] / degrees);
      // Eight pivots at a time can neither overflow nor vanish.
      for (std::size_t first = 0; first < row.gapCount; first += 8) {
        T pivots = 1;
        for (std::size_t p = first; p < min(first + 8, row.gapCount); ++p) {
          pivots *= system[row.gapCount * row.width + p];
        }
        shares[k] += __builtin_log(pivots);
      }
      best = max(best, shares[k]);
    }
    T total = 0;
    for (std::size_t k = 0; k < mixture.count; ++k) {
      const T share = __builtin_exp(shares[k] - best);
      shares[k] = share < kNegligibleShare ? 0 : share;
      total += shares[k];
    }

    for (std::size_t k = 0; k < mixture.count; ++k) {
      shares[k] /= total;
      for (std::size_t p = 0; shares[k] > 0 && p < row.gapCount; ++p) {
        const std::size_t j = row.gaps[p];
        values[j] += shares[k] * (mixture.means[k * cols + j] + scratch.deviations[k * width + j]);
      }
    }
    for (std::size_t k = 0; k < mixture.count; ++k) {
      if (shares[k] == 0) continue;
      T* deviations = scratch.deviations + k * width;
      invertFactored(scratch.systems + k * systemSize, row.gapCount, row.width, scratch.square);
      const T widening = (degrees + distances[k]) / (rowDegrees - 2);
      for (std::size_t p = 0; p < row.gapCount; ++p) {
        const std::size_t j = row.gaps[p];
        const T offset = mixture.means[k * cols + j] + deviations[j] - values[j];
        variances[j] +=
            shares[k] * (widening * scratch.square[p * row.width + p] + offset * offset);
      }
      if (out.moments == nullptr) continue;
      addMoments(mixture, row, deviations, scratch.square, shares[k],
                 rowDegrees / (degrees + distances[k]), out.moments + k * width * width);
      out.moments[mixture.count * width * width + k] += shares[k];
    }
  }
  return true;
}

}  // namespace lowrank::LOWRANK_ISA
