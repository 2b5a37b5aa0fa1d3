#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "kernels/view.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// What soft thresholding must take off `sizes` to leave a sum of at most 1 (Michelot, 1986).
// It reorders them.
template <typename T>
T levelOfUnitBall(std::vector<T>& sizes) {
  const T largest = *std::max_element(sizes.begin(), sizes.end());
  T level = std::max(largest - 1, T(0));
  for (auto end = sizes.end();;) {
    end = std::partition(sizes.begin(), end, [&](T size) { return size > level; });
    if (end == sizes.begin()) return level;
    const T next =
        (std::accumulate(sizes.begin(), end, T(0)) - 1) / static_cast<T>(end - sizes.begin());
    if (!(next > level)) return level;
    level = next;
  }
}

// See pairwiseMaxNorm in lib/backend/backend.ts. Each task has a gradient of its own, since a pair
// adds to two rows.
template <typename T>
T pairwiseMaxNorm(Machine<T> machine, View<const T> w, T mu, View<T> gradient) {
  if (w.size() == 0) return 0;
  const std::size_t parts = w.rows * w.size() < kEntriesPerTask ? 1 : 8;
  std::vector<T> shares(parts * w.size());
  std::vector<T> totals(parts);
  parallelFor(machine.threads, parts, [&](std::size_t part, std::size_t) {
    T* share = shares.data() + part * w.size();
    std::vector<T> gaps(w.cols);
    std::vector<T> sizes(w.cols);
    const T inverse = 1 / mu;
    T total = 0;
    for (std::size_t i = part; i < w.rows; i += parts) {
      for (std::size_t j = 0; j < i; ++j) {
        for (std::size_t q = 0; q < w.cols; ++q) {
          gaps[q] = (w.row(i)[q] - w.row(j)[q]) * inverse;
          sizes[q] = std::abs(gaps[q]);
        }
        const T level = levelOfUnitBall(sizes);
        for (std::size_t q = 0; q < w.cols; ++q) {
          const T slope = gaps[q] - std::min(std::max(gaps[q], -level), level);
          total += slope * (gaps[q] - slope / 2);
          share[i * w.cols + q] += slope;
          share[j * w.cols + q] -= slope;
        }
      }
    }
    totals[part] = mu * total;
  });
  std::copy_n(shares.data(), w.size(), gradient.data);
  for (std::size_t part = 1; part < parts; ++part)
    for (std::size_t at = 0; at < w.size(); ++at) gradient.data[at] += shares[part * w.size() + at];
  return std::accumulate(totals.begin(), totals.end(), T(0));
}

}  // namespace lowrank
