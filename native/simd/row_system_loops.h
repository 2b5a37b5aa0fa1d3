#pragma once

// One small ridge regression per row of a sparse matrix. The right-hand side rides along as
// column `size` of the system, so forming and factoring the matrix takes care of it too.

#include "simd/dense_loops.h"
#include "simd/loops.h"
#include "simd/sparse_loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

// Some entries of one row, whose rows of the factor are read where they lie.
template <typename T>
struct Batch {
  std::size_t count;
  Registers<const T*, kRowBatch> rows;
  // Those of the next batch, which arrive while this one is multiplied.
  Registers<const T*, kRowBatch> upcoming;
  const T* values;
  const T* weights;
};

struct TilePlace {
  std::size_t row;
  std::size_t col;
  // The entry of each upcoming row to fetch.
  std::size_t fetch;
};

// system[Rows rows, Parts vectors] += the weighted sum of y' y over the batch. `valueLane` marks
// the right-hand side in the last vector, if it is there.
template <typename T, std::size_t Rows, std::size_t Parts, bool Weighted>
inline void addTile(const Batch<T>& batch, TilePlace place, Vector<T> valueLane, std::size_t width,
                    T* system) {
  using V = Vector<T>;
  T* tile = system + place.row * width + place.col;
  Registers<V, Rows * Parts> sums;
#pragma GCC unroll 24
  for (std::size_t t = 0; t < Rows * Parts; ++t) {
    sums[t] = load<V>(tile + t / Parts * width + t % Parts * kLanes<T>);
  }
  for (std::size_t e = 0; e < batch.count; ++e) {
    __builtin_prefetch(batch.upcoming[e] + place.fetch);
    const T* y = batch.rows[e];
    Registers<V, Parts> right;
    for (std::size_t p = 0; p < Parts; ++p) right[p] = load<V>(y + place.col + p * kLanes<T>);
    right[Parts - 1] += batch.values[e] * valueLane;
    for (std::size_t p = 0; Weighted && p < Parts; ++p) right[p] *= batch.weights[e];
#pragma GCC unroll 24
    for (std::size_t t = 0; t < Rows * Parts; ++t) {
      sums[t] += y[place.row + t / Parts] * right[t % Parts];
    }
  }
#pragma GCC unroll 24
  for (std::size_t t = 0; t < Rows * Parts; ++t) {
    store(tile + t / Parts * width + t % Parts * kLanes<T>, sums[t]);
  }
}

// The upper triangle of `Rows` rows of the system.
template <typename T, std::size_t Rows, bool Weighted>
inline void addBand(const Batch<T>& batch, TilePlace& place, std::size_t size, std::size_t width,
                    T* system) {
  constexpr std::size_t kStep = kLanes<T>;
  Vector<T> valueLane{};
  for (place.col = place.row / kStep * kStep; place.col <= size; place.col += 3 * kStep) {
    valueLane[size % kStep] = place.col + 3 * kStep > size ? 1 : 0;
    if (place.col + 2 * kStep <= size) {
      addTile<T, Rows, 3, Weighted>(batch, place, valueLane, width, system);
    } else if (place.col + kStep <= size) {
      addTile<T, Rows, 2, Weighted>(batch, place, valueLane, width, system);
    } else {
      addTile<T, Rows, 1, Weighted>(batch, place, valueLane, width, system);
    }
    place.fetch = min(place.fetch + 64 / sizeof(T), size);
  }
  place.row += Rows;
}

template <typename T, bool Weighted>
inline void addBatch(const Batch<T>& batch, std::size_t size, std::size_t width, T* system) {
  TilePlace place{};
  while (place.row + 4 < size) addBand<T, kTileRows, Weighted>(batch, place, size, width, system);
  if (place.row < size) addBand<T, 4, Weighted>(batch, place, size, width, system);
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
  const std::size_t width = s.factor.width;
  __builtin_memcpy(scratch.system, s.precision, width * width * sizeof(T));
  for (std::size_t q = 0; q < s.size && s.shifts != nullptr; ++q) {
    scratch.system[q * width + s.size] = s.shifts[i * s.size + q];
  }

  const Range entries = entriesOf(a, i);
  if (entries.end > a.count) return false;
  Batch<T> batch;
  for (std::size_t first = entries.begin; first < entries.end; first += kRowBatch) {
    const std::size_t count = min(kRowBatch, entries.end - first);
    for (std::size_t e = 0; e < count; ++e) {
      const std::size_t j = readIndex(a.colIndex + first + e);
      if (j >= a.cols) return false;
      const std::size_t ahead = readIndex(a.colIndex + min(first + e + kRowBatch, a.count - 1));
      batch.upcoming[e] = s.factor.data + min(ahead, a.cols - 1) * width;
      batch.rows[e] = s.factor.data + j * width;
      if (!multiplyFurther(s, a.cols, first + e, batch.rows[e], scratch.batch + e * width))
        return false;
    }
    batch.count = count;
    batch.values = a.values + first;
    batch.weights = s.weights == nullptr ? nullptr : s.weights + first;
    (s.weights == nullptr ? addBatch<T, false> : addBatch<T, true>)(batch, s.size, width,
                                                                    scratch.system);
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
