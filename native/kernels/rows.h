#pragma once

// Passes over the rows of a dense matrix, and over its entries, that BLAS does not have.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "kernels/sparse.h"
#include "kernels/view.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// Calls visit(rows) in parallel, for rows that each cost about `cost` entries.
template <typename Visit>
void forEachRowBlock(int threads, std::size_t rows, std::size_t cost, Visit visit) {
  const Partition blocks = partitionRows(rows, cost);
  parallelFor(threads, blocks.parts(), [&](std::size_t part, std::size_t) { visit(blocks[part]); });
}

template <typename T>
void rowDots(Machine<T> machine, View<const T> a, const T* b, T* out) {
  forEachRowBlock(machine.threads, a.rows, a.cols, [&](Range rows) {
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      const T* other = b + i * a.cols;
      out[i] = a.cols < kMostLanes ? std::inner_product(other, other + a.cols, a.row(i), T(0))
                                   : machine.loops->dot(a.row(i), other, a.cols);
    }
  });
}

template <typename T>
void scaleRows(Machine<T> machine, View<const T> a, const T* weights, T* out) {
  forEachRowBlock(machine.threads, a.rows, a.cols, [&](Range rows) {
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      const T weight = weights[i];
      for (std::size_t j = 0; j < a.cols; ++j) out[i * a.cols + j] = weight * a.row(i)[j];
    }
  });
}

// Row k of `out` gets row picks[k] of `a`, in its place or added to it.
template <typename T>
void gatherRows(Machine<T> machine, View<const T> a, const std::int32_t* picks, bool adds,
                View<T> out) {
  forEachRowBlock(machine.threads, out.rows, out.cols, [&, a, out, picks, adds](Range rows) {
    for (std::size_t k = rows.begin; k < rows.end; ++k) {
      const std::size_t pick = static_cast<std::uint32_t>(picks[k]);
      requireValidIndices(pick < a.rows);
      const T* from = a.row(pick);
      T* to = out.row(k);
      if (a.cols == 1) {
        *to = adds ? *to + *from : *from;
      } else {
        for (std::size_t j = 0; j < a.cols; ++j) to[j] = adds ? to[j] + from[j] : from[j];
      }
    }
  });
}

template <typename T>
void outerRows(Machine<T> machine, View<const T> a, View<const T> b, View<T> out) {
  if (out.size() == 0) return;
  forEachRowBlock(machine.threads, out.rows, out.cols, [a, b, out](Range rows) {
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      for (std::size_t k = 0; k < b.cols; ++k) {
        const T factor = b.row(i)[k];
        for (std::size_t j = 0; j < a.cols; ++j) out.row(i)[j * b.cols + k] = a.row(i)[j] * factor;
      }
    }
  });
}

// See takeAbove in lib/backend/backend.ts.
template <typename T>
void takeAbove(Machine<T> machine, View<T> a, const T* rowBars, const T* colBars, T* taken) {
  forEachRowBlock(machine.threads, a.rows, a.cols, [a, rowBars, colBars, taken](Range rows) {
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      const T rowBar = rowBars[i];
      T* row = a.row(i);
      for (std::size_t j = 0; j < a.cols; ++j) {
        const T entry = std::isnan(row[j]) ? 0 : row[j];
        const T part = entry * static_cast<T>(std::abs(entry) > std::max(rowBar, colBars[j]));
        taken[i * a.cols + j] = part;
        row[j] = entry - part;
      }
    }
  });
}

// Each row in rising order, with NaN last. std::sort stays in bounds only on a private copy.
template <typename T>
void sortEntries(Machine<T> machine, View<T> a) {
  forEachRowBlock(machine.threads, a.rows, 16 * a.cols, [&](Range rows) {
    std::vector<T> values;
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      values.assign(a.row(i), a.row(i) + a.cols);
      std::sort(values.begin(),
                std::partition(values.begin(), values.end(), [](T x) { return !std::isnan(x); }));
      std::copy(values.begin(), values.end(), a.row(i));
    }
  });
}

enum class EntryFunction : std::uint8_t { kPower, kLog, kDecay, kNormalTail };

// See applyFunction in lib/backend/backend.ts.
template <typename T>
T functionAt(EntryFunction kind, T x, T p) {
  if (kind == EntryFunction::kPower)
    return p == 1 || x == 0 ? std::abs(x) : std::pow(std::abs(x), p);
  if (kind == EntryFunction::kLog) return x == 0 ? x : std::log(std::abs(x));
  const T square = p * std::max(x, T(0));
  return kind == EntryFunction::kDecay ? std::exp(-square) : std::erfc(std::sqrt(square / 2)) / 2;
}

// |x|^(whole + 1/2), several times faster than std::pow.
template <typename T>
void powerByRoot(const T* x, int whole, T* out, std::size_t count) {
  for (std::size_t at = 0; at < count; ++at) {
    const T size = std::abs(x[at]);
    T power = std::sqrt(size);
    for (int k = 0; k < whole; ++k) power *= size;
    out[at] = power;
  }
}

template <typename T>
void applyFunction(Machine<T> machine, EntryFunction kind, const T* x, T p, T* out,
                   std::size_t count) {
  const bool byRoot =
      kind == EntryFunction::kPower && p > 0 && p < 4 && p - std::floor(p) == T(0.5);
  forEachRowBlock(machine.threads, count, 8, [&](Range entries) {
    if (byRoot) {
      return powerByRoot(x + entries.begin, static_cast<int>(p), out + entries.begin,
                         length(entries));
    }
    for (std::size_t at = entries.begin; at < entries.end; ++at)
      out[at] = functionAt(kind, x[at], p);
  });
}

}  // namespace lowrank
