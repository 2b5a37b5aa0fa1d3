#pragma once

// One thread's share of a dense product, by our own loop or by BLAS, whichever is faster.

#include "kernels/blas.h"
#include "kernels/view.h"

namespace lowrank {

template <typename T>
Strided<T> strided(Operand<T> a) {
  const std::size_t stride = a.view.stride;
  return {a.view.data, a.transposed ? 1 : stride, a.transposed ? stride : 1};
}

// Measured against OpenBLAS 0.3.21: with AVX-512 ours wins unless the tile has only a few rows.
// With AVX2 it wins where the copy that BLAS makes is not spread over many columns.
template <typename T>
bool prefersOwnLoop(Machine<T> machine, View<T> out) {
  const std::size_t vectorBytes = machine.loops->lanes * sizeof(T);
  return out.rows >= 4 && (vectorBytes == 64 || (vectorBytes == 32 && out.cols <= 32));
}

// out = alpha a b + beta out, where `a` has a column at least.
template <typename T>
void tileProduct(Machine<T> machine, T alpha, Operand<T> a, Operand<T> b, T beta, View<T> out) {
  if (!prefersOwnLoop(machine, out)) return blas::gemm(alpha, a, b, beta, out);
  machine.loops->denseProduct({strided(a), strided(b), out.rows, out.cols, a.cols(), alpha, beta,
                               out.data, out.stride, false});
}

// The lower triangle of out = a a', and perhaps some entries above it.
template <typename T>
void tileGram(Machine<T> machine, Operand<T> a, View<T> out) {
  if (!prefersOwnLoop(machine, out)) return blas::syrk(a, out);
  machine.loops->denseProduct({strided(a), strided<T>({a.view, !a.transposed}), out.rows, out.cols,
                               a.cols(), T(1), T(0), out.data, out.stride, true});
}

}  // namespace lowrank
