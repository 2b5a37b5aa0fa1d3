#pragma once

// Dense products: single-threaded tiles on our pool.

#include <algorithm>

#include "kernels/blas.h"
#include "kernels/copies.h"
#include "kernels/tile_product.h"
#include "kernels/view.h"
#include "runtime/blas_threads.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

constexpr std::size_t kMultipliesPerTask = std::size_t{1} << 18;

// Cuts one dimension of a product, each index of which costs `multiplies`. The other operand is
// packed again for every tile, which `shortest` keeps to a few per cent.
inline Partition partitionProduct(std::size_t total, std::size_t multiplies, std::size_t shortest,
                                  std::size_t maxParts) {
  return {total, std::max(shortest, kMultipliesPerTask / std::max<std::size_t>(multiplies, 1)),
          maxParts};
}

// Calls tile(rows, cols, inner, target, alpha, beta) over a product. A small result of a long
// sum has too few tiles to share out, so its sum is cut instead.
template <typename T, typename Tile>
void forEachTile(Machine<T> machine, std::size_t inner, T alpha, T beta, View<T> out, Tile tile) {
  constexpr std::size_t kShortestSide = 224;
  constexpr std::size_t kMaxPartials = 16;
  const BlasLease lease;
  const std::size_t longer = std::max(out.rows, out.cols);
  const Partition terms = partitionProduct(inner, out.size(), 4 * longer, kMaxPartials);
  if (terms.parts() > 1 && longer < 4 * kShortestSide) {
    const Buffer<T> partials(terms.parts() * out.size());
    parallelFor(machine.threads, terms.parts(), [&](std::size_t part, std::size_t) {
      const View<T> partial = packed(partials.data() + part * out.size(), out.rows, out.cols);
      std::fill_n(partial.data, partial.size(), T(0));
      tile(Range{0, out.rows}, Range{0, out.cols}, terms[part], partial, T(1), T(1));
    });
    sumPartials(machine, packed(partials.data(), out.rows, out.cols), terms.parts(), out.size(),
                alpha, beta, out);
    return;
  }
  const Partition rows = partitionProduct(out.rows, out.cols * inner, kShortestSide, kMaxThreads);
  const Partition cols = partitionProduct(out.cols, out.rows * inner, kShortestSide,
                                          std::size_t{kMaxThreads} / rows.parts());
  parallelFor(machine.threads, rows.parts() * cols.parts(), [&](std::size_t index, std::size_t) {
    const Range down = rows[index / cols.parts()];
    const Range across = cols[index % cols.parts()];
    tile(down, across, Range{0, inner}, out.block(down, across), alpha, beta);
  });
}

// out = alpha a b + beta out.
template <typename T>
void gemm(Machine<T> machine, T alpha, Operand<T> a, Operand<T> b, T beta, View<T> out) {
  if (out.size() == 0) return;
  if (a.cols() == 0) {
    std::for_each(out.data, out.data + out.size(), [&](T& x) { x = beta == 0 ? T(0) : beta * x; });
    return;
  }
  forEachTile(machine, a.cols(), alpha, beta, out,
              [&](Range rows, Range cols, Range inner, View<T> target, T scale, T keep) {
                tileProduct(machine, scale, a.block(rows, inner), b.block(inner, cols), keep,
                            target);
              });
}

// out = a a', in half the work of gemm and exactly symmetric.
template <typename T>
void gram(Machine<T> machine, Operand<T> a, View<T> out) {
  if (out.size() == 0) return;
  if (a.cols() == 0) {
    std::fill_n(out.data, out.size(), T(0));
    return;
  }
  const Operand<T> flipped{a.view, !a.transposed};
  forEachTile(machine, a.cols(), T(1), T(0), out,
              [&](Range rows, Range cols, Range inner, View<T> target, T, T) {
                if (cols.begin >= rows.end) return;
                if (rows.begin == cols.begin && rows.end == cols.end) {
                  tileGram(machine, a.block(rows, inner), target);
                } else {
                  tileProduct(machine, T(1), a.block(rows, inner), flipped.block(inner, cols), T(0),
                              target);
                }
              });
  for (std::size_t i = 0; i < out.rows; ++i) {
    for (std::size_t j = 0; j < i; ++j) out.row(j)[i] = out.row(i)[j];
  }
}

// out = x inverse(lower). `out` may be `x`.
template <typename T>
void divideByTriangle(Machine<T> machine, View<const T> x, Operand<T> lower, View<T> out) {
  if (out.size() == 0) return;
  constexpr std::size_t kShortestBlock = 128;
  const BlasLease lease;
  const Partition blocks = partitionProduct(x.rows, x.cols * x.cols, kShortestBlock, kMaxThreads);
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t) {
    const View<T> target = out.rowBlock(blocks[part]);
    if (x.data != out.data) std::copy_n(x.row(blocks[part].begin), target.size(), target.data);
    blas::trsm(lower, target);
  });
}

}  // namespace lowrank
