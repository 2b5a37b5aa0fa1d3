#pragma once

// A dense product that reads its left operand where it lies. BLAS first copies it into panels,
// which is most of the work when the right operand is narrow.

#include "simd/loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

// A tile of sums fills three quarters of the registers.
constexpr std::size_t kTileRows = LOWRANK_VECTOR_BYTES == 64 ? 8 : 4;
constexpr std::size_t kTileParts = 3;
constexpr std::size_t kMostTerms = 256;

template <typename T, std::size_t Parts>
inline void packPanel(const DenseProduct<T>& p, Range terms, Range cols, T* panel) {
  constexpr std::size_t kWidth = Parts * kLanes<T>;
  const std::size_t count = cols.end - cols.begin;
  for (std::size_t k = terms.begin; k < terms.end; ++k, panel += kWidth) {
    const T* from = p.b.data + k * p.b.rowStep + cols.begin * p.b.colStep;
    if (p.b.colStep == 1 && count == kWidth) {
      __builtin_memcpy(panel, from, kWidth * sizeof(T));
    } else {
      __builtin_memset(panel, 0, kWidth * sizeof(T));
      for (std::size_t j = 0; j < count; ++j) panel[j] = from[j * p.b.colStep];
    }
  }
}

template <typename T, std::size_t Parts>
inline void multiplyTile(const DenseProduct<T>& p, std::size_t top, Range terms, Range cols,
                         const T* panel) {
  using V = Vector<T>;
  // Past the last row, the tile repeats it.
  Registers<const T*, kTileRows> rows;
  for (std::size_t r = 0; r < kTileRows; ++r) {
    rows[r] = p.a.data + min(top + r, p.rows - 1) * p.a.rowStep + terms.begin * p.a.colStep;
  }
  const std::size_t step = p.a.colStep;
  const std::size_t count = terms.end - terms.begin;
  Registers<V, kTileRows * Parts> sums{};
  for (std::size_t k = 0, at = 0; k < count; ++k, at += step, panel += Parts * kLanes<T>) {
    // Each term asks for one cache line of a later tile.
    __builtin_prefetch(rows[0] + at + (step == 1 ? kTileRows + k % kTileRows : 16) * p.a.rowStep);
#pragma GCC unroll 24
    for (std::size_t t = 0; t < kTileRows * Parts; ++t) {
      sums[t] += rows[t / Parts][at] * load<V>(panel + t % Parts * kLanes<T>);
    }
  }

  const T keep = terms.begin == 0 ? p.beta : T(1);
  const std::size_t width = cols.end - cols.begin;
  const std::size_t height = min(kTileRows, p.rows - top);
  T* out = p.out + top * p.outStride + cols.begin;
  if (height == kTileRows && width == Parts * kLanes<T>) {
#pragma GCC unroll 24
    for (std::size_t t = 0; t < kTileRows * Parts; ++t) {
      T* to = out + t / Parts * p.outStride + t % Parts * kLanes<T>;
      store(to, keep == 0 ? p.alpha * sums[t] : p.alpha * sums[t] + keep * load<V>(to));
    }
    return;
  }
  Registers<T, kTileRows * Parts * kLanes<T>> spilled;
#pragma GCC unroll 24
  for (std::size_t t = 0; t < kTileRows * Parts; ++t) {
    store(spilled + t * kLanes<T>, p.alpha * sums[t]);
  }
  for (std::size_t r = 0; r < height; ++r, out += p.outStride) {
    const T* from = spilled + r * Parts * kLanes<T>;
    for (std::size_t j = 0; j < width; ++j) out[j] = keep == 0 ? from[j] : from[j] + keep * out[j];
  }
}

template <typename T, std::size_t Parts>
void multiplyPanel(const DenseProduct<T>& p, Range rows, Range terms, Range cols) {
  alignas(64) Registers<T, kMostTerms * Parts * kLanes<T>> panel;
  packPanel<T, Parts>(p, terms, cols, panel);
  for (std::size_t top = rows.begin; top < rows.end; top += kTileRows) {
    if (p.lowerOnly && top + kTileRows <= cols.begin) continue;
    multiplyTile<T, Parts>(p, top, terms, cols, panel);
  }
}

template <typename T>
void denseProduct(const DenseProduct<T>& p) {
  // A block of the left operand stays in the second cache for all the panels. It is long in the
  // direction of its memory.
  constexpr std::size_t kBlockEntries = std::size_t{1} << 16;
  const std::size_t mostTerms = p.a.colStep == 1 ? kMostTerms : 64;
  const std::size_t mostRows = kBlockEntries / mostTerms;
  for (std::size_t top = 0; top < p.rows; top += mostRows) {
    const Range rows{top, min(top + mostRows, p.rows)};
    for (std::size_t first = 0; first < p.terms; first += mostTerms) {
      const Range terms{first, min(first + mostTerms, p.terms)};
      for (std::size_t left = 0; left < p.cols;) {
        const std::size_t remaining = (p.cols - left + kLanes<T> - 1) / kLanes<T>;
        // Two panels of two beat one of three and one of one.
        const std::size_t parts = remaining == 4 ? 2 : min(remaining, kTileParts);
        const Range cols{left, min(left + parts * kLanes<T>, p.cols)};
        if (parts == 3) multiplyPanel<T, 3>(p, rows, terms, cols);
        if (parts == 2) multiplyPanel<T, 2>(p, rows, terms, cols);
        if (parts == 1) multiplyPanel<T, 1>(p, rows, terms, cols);
        left = cols.end;
      }
    }
  }
}

}  // namespace lowrank::LOWRANK_ISA
