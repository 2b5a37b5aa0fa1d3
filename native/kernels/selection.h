#pragma once

// Order statistics. Each works on a private copy with no NaN, which std::nth_element needs to stay
// in bounds.

#include <algorithm>
#include <cmath>

#include "kernels/view.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// See rowQuantiles in lib/backend/backend.ts.
template <typename T>
void rowQuantiles(Machine<T> machine, View<const T> a, double share, bool magnitudes, T* out) {
  const Partition blocks = partitionRows(a.rows, 8 * a.cols);
  const Buffer<T> memory(a.cols * std::min<std::size_t>(machine.threads, blocks.parts()));
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t seat) {
    T* values = memory.data() + seat * a.cols;
    for (std::size_t i = blocks[part].begin; i < blocks[part].end; ++i) {
      std::size_t count = 0;
      for (std::size_t j = 0; j < a.cols; ++j) {
        values[count] = magnitudes ? std::abs(a.row(i)[j]) : a.row(i)[j];
        count += static_cast<std::size_t>(!std::isnan(values[count]));
      }
      out[i] = 0;
      if (count == 0) continue;
      const std::size_t place =
          std::min(static_cast<std::size_t>(share * static_cast<double>(count)), count - 1);
      std::nth_element(values, values + place, values + count);
      out[i] = values[place];
    }
  });
}

// The t that minimises |x - t y|_1: the median of x / y, weighted by |y|.
template <typename T>
T absoluteFit(const T* x, const T* y, std::size_t size) {
  struct Knot {
    T position;
    T weight;
  };
  const Buffer<Knot> knots(size);
  Knot* first = knots.data();
  Knot* last = first;
  T wanted = 0;
  for (std::size_t p = 0; p < size; ++p) {
    const Knot knot{x[p] / y[p], std::abs(y[p])};
    if (!std::isfinite(knot.position)) continue;
    *last++ = knot;
    wanted += knot.weight / 2;
  }
  while (last - first > 1) {
    Knot* middle = first + (last - first) / 2;
    std::nth_element(first, middle, last,
                     [](const Knot& a, const Knot& b) { return a.position < b.position; });
    T below = 0;
    for (const Knot* knot = first; knot < middle; ++knot) below += knot->weight;
    if (below >= wanted) {
      last = middle;
    } else {
      wanted -= below;
      first = middle;
    }
  }
  return first == last ? T(0) : first->position;
}

}  // namespace lowrank
