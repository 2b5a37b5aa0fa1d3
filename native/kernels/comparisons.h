#pragma once

// Dual coordinate ascent on pairwise comparisons. Each update reads the last, so it has one thread.

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "kernels/sparse.h"
#include "kernels/view.h"

namespace lowrank {

enum class Pass : std::uint8_t { kRebuild, kAscend };

template <typename T>
struct Comparisons {
  // A row, a winner and a loser for each.
  const std::int32_t* triples;
  std::size_t count;
  View<T> left;
  View<T> right;
};

template <typename T>
struct Ascent {
  Pass pass;
  bool movesLeft;
  bool isLogistic;
  T lambda;
  // The first columns of the left factor that never move.
  std::size_t fixed;
  // The blocks of kComparisonBlock to visit, in order.
  const std::int32_t* blocks;
  std::size_t blockCount;
};

constexpr std::size_t kComparisonBlock = 16;

template <typename T>
struct Triple {
  T* row;
  T* winner;
  T* loser;
};

// Each index is read once, and a negative one wraps to a value that fails the check.
template <typename T>
Triple<T> tripleAt(const Comparisons<T>& c, std::size_t at) {
  const auto index = [&](std::size_t k) -> std::size_t {
    return static_cast<std::uint32_t>(c.triples[3 * at + k]);
  };
  const std::size_t row = index(0);
  const std::size_t winner = index(1);
  const std::size_t loser = index(2);
  requireValidIndices(row < c.left.rows && winner < c.right.rows && loser < c.right.rows);
  return {c.left.row(row), c.right.row(winner), c.right.row(loser)};
}

// The dual is sigmoid(w) / lambda at the root of w + margin + curvature (that - dual), which rises.
template <typename T>
T logisticDual(T dual, T margin, T curvature, T lambda) {
  T low = -margin - curvature * (1 / lambda - dual);
  T high = -margin + curvature * dual;
  T w = -margin;
  T chance = 0;
  for (int step = 0; step < 60; ++step) {
    chance = 1 / (1 + std::exp(-w));
    const T value = w + margin + curvature * (chance / lambda - dual);
    if (std::abs(value) < T(1e-12)) break;
    (value > 0 ? high : low) = w;
    const T next = w - value / (1 + curvature * chance * (1 - chance) / lambda);
    w = next > low && next < high ? next : (low + high) / 2;
  }
  return chance / lambda;
}

template <typename T>
T dualStep(const Triple<T>& t, std::size_t rank, const Ascent<T>& ascent, T dual) {
  T margin = 0;
  T curvature = 0;
  for (std::size_t k = 0; k < rank; ++k) {
    const T gap = t.winner[k] - t.loser[k];
    margin += t.row[k] * gap;
    if (!ascent.movesLeft) curvature += 2 * t.row[k] * t.row[k];
    if (ascent.movesLeft && k >= ascent.fixed) curvature += gap * gap;
  }
  if (ascent.isLogistic) return logisticDual(dual, margin, curvature, ascent.lambda) - dual;
  return std::max(-dual, (1 - margin - ascent.lambda * dual / 2) / (curvature + ascent.lambda / 2));
}

// See ascendComparisons in lib/backend/backend.ts.
template <typename T>
void ascendComparisons(const Comparisons<T>& c, const Ascent<T>& ascent, T* duals) {
  const std::size_t rank = c.left.cols;
  for (std::size_t b = 0; b < ascent.blockCount; ++b) {
    const std::size_t first = kComparisonBlock * static_cast<std::uint32_t>(ascent.blocks[b]);
    for (std::size_t at = first; at < std::min(first + kComparisonBlock, c.count); ++at) {
      const Triple<T> t = tripleAt(c, at);
      T step = duals[at];
      if (ascent.pass == Pass::kAscend) {
        step = dualStep(t, rank, ascent, duals[at]);
        duals[at] += step;
      }
      if (step == 0) continue;
      for (std::size_t k = ascent.fixed; ascent.movesLeft && k < rank; ++k)
        t.row[k] += step * (t.winner[k] - t.loser[k]);
      for (std::size_t k = 0; !ascent.movesLeft && k < rank; ++k) {
        t.winner[k] += step * t.row[k];
        t.loser[k] -= step * t.row[k];
      }
    }
  }
}

template <typename T>
void compareRows(Machine<T> machine, const Comparisons<T>& c, T* margins) {
  const Partition parts = partitionRows(c.count, c.left.cols);
  parallelFor(machine.threads, parts.parts(), [&](std::size_t part, std::size_t) {
    for (std::size_t at = parts[part].begin; at < parts[part].end; ++at) {
      const Triple<T> t = tripleAt(c, at);
      T margin = 0;
      for (std::size_t k = 0; k < c.left.cols; ++k) margin += t.row[k] * (t.winner[k] - t.loser[k]);
      margins[at] = margin;
    }
  });
}

}  // namespace lowrank
