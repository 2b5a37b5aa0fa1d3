#pragma once

#include <algorithm>
#include <atomic>

#include "kernels/blas.h"
#include "kernels/copies.h"
#include "kernels/view.h"
#include "runtime/blas_threads.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// Leaves the lower triangle of inverse(base + diag(shift)) in `out`.
template <typename T>
bool invertShifted(View<const T> base, const T* shift, T* out) {
  const std::size_t size = base.rows;
  const int n = blas::toInt(size);
  std::copy_n(base.data, base.size(), out);
  for (std::size_t p = 0; p < size; ++p) out[p * size + p] += shift[p];
  int info = 0;
  blas::Routines<T>::potrf("U", &n, out, &n, &info, 1);
  if (info == 0) blas::Routines<T>::potri("U", &n, out, &n, &info, 1);
  return info == 0;
}

// See shiftedInverses in lib/backend/backend.ts. `solved` may be null.
template <typename T>
bool shiftedInverses(Machine<T> machine, View<const T> base, View<const T> shifts, View<T> sum,
                     View<T> diagonals, const T* given, T* solved) {
  const std::size_t size = base.rows;
  if (size == 0) return true;
  blas::toInt(base.size());
  constexpr std::size_t kMaxPartials = 16;
  const Partition blocks(shifts.rows, 1, kMaxPartials);
  const Buffer<T> partials(blocks.parts() * base.size());
  const Buffer<T> inverses(base.size() * std::min<std::size_t>(machine.threads, blocks.parts()));
  std::atomic<bool> definite{true};
  const BlasLease lease;
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t seat) {
    T* partial = partials.data() + part * base.size();
    T* inverse = inverses.data() + seat * base.size();
    std::fill_n(partial, base.size(), T(0));
    for (std::size_t i = blocks[part].begin; i < blocks[part].end && definite; ++i) {
      if (!invertShifted(base, shifts.row(i), inverse)) definite = false;
      for (std::size_t p = 0; p < size; ++p) {
        diagonals.row(i)[p] = inverse[p * size + p];
        for (std::size_t q = 0; q < p; ++q) inverse[q * size + p] = inverse[p * size + q];
      }
      machine.loops->combine(1, partial, 1, inverse, partial, base.size());
      for (std::size_t p = 0; p < size && solved != nullptr; ++p) {
        solved[i * size + p] = machine.loops->dot(inverse + p * size, given + i * size, size);
      }
    }
  });
  sumPartials(machine, packed(partials.data(), size, size), blocks.parts(), base.size(), T(1), T(0),
              sum);
  return definite;
}

}  // namespace lowrank
