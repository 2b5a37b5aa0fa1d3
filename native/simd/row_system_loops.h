#pragma once

// One small ridge regression per row of a sparse matrix. The right-hand side rides along as
// column `size` of the system, so forming and factoring the matrix takes care of it too.

#include "simd/loops.h"
#include "simd/sparse_loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

// system[4 rows, Parts vectors] += the sum over the batch of left[4 entries]' right[Parts vectors].
template <typename T, std::size_t Parts>
inline void addTile(const T* left, const T* right, std::size_t count, std::size_t width,
                    T* system) {
  using V = Vector<T>;
  Registers<V, 4 * Parts> sums;
  for (std::size_t t = 0; t < 4 * Parts; ++t) {
    sums[t] = load<V>(system + t / Parts * width + t % Parts * kLanes<T>);
  }
  for (std::size_t e = 0; e < count; ++e, left += width, right += width) {
    for (std::size_t t = 0; t < 4 * Parts; ++t) {
      sums[t] += left[t / Parts] * load<V>(right + t % Parts * kLanes<T>);
    }
  }
  for (std::size_t t = 0; t < 4 * Parts; ++t) {
    store(system + t / Parts * width + t % Parts * kLanes<T>, sums[t]);
  }
}

// The upper triangle of system += left' right.
template <typename T>
inline void addBatch(const T* left, const T* right, std::size_t count, std::size_t size,
                     std::size_t width, T* system) {
  constexpr std::size_t kStep = kLanes<T>;
  for (std::size_t row = 0; row < size; row += 4) {
    for (std::size_t col = row / kStep * kStep; col <= size; col += 3 * kStep) {
      T* tile = system + row * width + col;
      if (col + 2 * kStep <= size) {
        addTile<T, 3>(left + row, right + col, count, width, tile);
      } else if (col + kStep <= size) {
        addTile<T, 2>(left + row, right + col, count, width, tile);
      } else {
        addTile<T, 1>(left + row, right + col, count, width, tile);
      }
    }
  }
}

// Entry p's row of the batch, where it is the product of several rows of the factor.
template <typename T>
inline bool multiplyFurther(const RowSystems<T>& s, std::size_t cols, std::size_t p, const T*& row,
                            T* product) {
  using V = Vector<T>;
  for (std::size_t d = 0; d < s.further.depth; ++d) {
    const std::size_t j = readIndex(s.further.rows + p * s.further.depth + d);
    if (j >= cols) return false;
    for (std::size_t at = 0; at <= s.size; at += kLanes<T>) {
      store(product + at, load<V>(row + at) * load<V>(s.factor.data + j * s.factor.width + at));
    }
    row = product;
  }
  return true;
}

template <typename T>
bool formSystem(const Csr<T> a, std::size_t i, const RowSystems<T> s, RowScratch<T> scratch) {
  using V = Vector<T>;
  const std::size_t width = s.factor.width;
  __builtin_memcpy(scratch.system, s.precision, width * width * sizeof(T));
  for (std::size_t q = 0; q < s.size && s.shifts != nullptr; ++q) {
    scratch.system[q * width + s.size] = s.shifts[i * s.size + q];
  }
  const std::size_t lastPart = s.size / kLanes<T> * kLanes<T>;
  V valueLane{};
  valueLane[s.size % kLanes<T>] = 1;

  const Range entries = entriesOf(a, i);
  if (entries.end > a.count) return false;
  for (std::size_t first = entries.begin; first < entries.end; first += kRowBatch) {
    const std::size_t count = min(kRowBatch, entries.end - first);
    for (std::size_t e = 0; e < count; ++e) {
      const std::size_t j = readIndex(a.colIndex + first + e);
      if (j >= a.cols) return false;
      // The next batch's rows arrive while this one is multiplied.
      const std::size_t ahead = readIndex(a.colIndex + min(first + e + kRowBatch, a.count - 1));
      const T* upcoming = s.factor.data + min(ahead, a.cols - 1) * width;
      const T* row = s.factor.data + j * width;
      if (!multiplyFurther(s, a.cols, first + e, row, scratch.batch + e * width)) return false;
      for (std::size_t at = 0; at <= lastPart; at += kLanes<T>) {
        __builtin_prefetch(upcoming + at);
        V part = load<V>(row + at);
        if (at == lastPart) part += a.values[first + e] * valueLane;
        store(scratch.batch + e * width + at, part);
        if (s.weights != nullptr) {
          store(scratch.weighted + e * width + at, s.weights[first + e] * part);
        }
      }
    }
    addBatch(scratch.batch, s.weights != nullptr ? scratch.weighted : scratch.batch, count, s.size,
             width, scratch.system);
  }
  return true;
}

// Cholesky in place, leaving the inverses of the pivots in `inverses`. False where a pivot falls
// to `tolerance` times its diagonal entry.
template <typename T>
inline bool factorSystem(T* system, std::size_t size, std::size_t width, T tolerance, T* inverses) {
  using V = Vector<T>;
  for (std::size_t p = 0; p < size; ++p) inverses[p] = tolerance * system[p * width + p];
  for (std::size_t p = 0; p < size; ++p) {
    T* pivotRow = system + p * width;
    if (pivotRow[p] <= inverses[p]) return false;
    const T inverse = 1 / static_cast<T>(__builtin_sqrt(pivotRow[p]));
    inverses[p] = inverse;
    for (std::size_t at = p / kLanes<T> * kLanes<T>; at <= size; at += kLanes<T>) {
      store(pivotRow + at, inverse * load<V>(pivotRow + at));
    }
    for (std::size_t r = p + 1; r < size; ++r) {
      T* row = system + r * width;
      const T multiple = pivotRow[r];
      for (std::size_t at = r / kLanes<T> * kLanes<T>; at <= size; at += kLanes<T>) {
        store(row + at, load<V>(row + at) - multiple * load<V>(pivotRow + at));
      }
    }
  }
  return true;
}

// Solves the system that `form` leaves in the scratch; false where `form` fails.
template <typename T, typename Form>
inline bool solveSystem(Form form, std::size_t size, std::size_t width, RowScratch<T> scratch,
                        const T* noise, T* x) {
  constexpr T kSingularPivot = 1e-11;
  constexpr T kRescueRidge = 1e-9;
  T* system = scratch.system;
  if (!form()) return false;
  bool factored = factorSystem(system, size, width, kSingularPivot, scratch.inverses);
  if (!factored) {
    if (!form()) return false;
    T trace = 0;
    for (std::size_t p = 0; p < size; ++p) trace += system[p * width + p];
    for (std::size_t p = 0; p < size; ++p) {
      system[p * width + p] += kRescueRidge * trace / static_cast<T>(size);
    }
    factored = factorSystem(system, size, width, T(0), scratch.inverses);
  }
  for (std::size_t p = size; p-- > 0;) {
    T rest = system[p * width + size] + (noise != nullptr ? noise[p] : T(0));
    // The newest unknown comes last, so the rest of the sum need not wait for it.
    for (std::size_t q = size - 1; q > p; --q) rest -= system[p * width + q] * x[q];
    x[p] = factored ? rest * scratch.inverses[p] : T(0);
  }
  return true;
}

// See solveRows in lib/backend/backend.ts.
template <typename T>
bool solveRows(const Csr<T>& a, Range rows, const RowSystems<T>& s, RowScratch<T> scratch, T* out) {
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    const auto form = [&] { return formSystem(a, i, s, scratch); };
    const T* noise = s.noise != nullptr ? s.noise + i * s.size : nullptr;
    if (!solveSystem(form, s.size, s.factor.width, scratch, noise, out + i * s.size)) return false;
  }
  return true;
}

}  // namespace lowrank::LOWRANK_ISA
