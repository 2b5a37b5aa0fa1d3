#pragma once

// LAPACK factorisations of row-major matrices.

#include <algorithm>
#include <cmath>
#include <string>

#include "kernels/blas.h"
#include "kernels/copies.h"
#include "kernels/elementwise.h"
#include "kernels/view.h"
#include "runtime/blas_threads.h"
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// Below this, OpenBLAS's threads gain less than their spinning afterwards costs ours.
// A background solve never takes them: the event loop's own calls and forks would wait for it.
inline int lapackThreads(int threads, std::size_t rows, std::size_t cols) {
  constexpr double kThreadedWork = 5e7;
  const auto work = static_cast<double>(rows * cols) * static_cast<double>(std::min(rows, cols));
  return work < kThreadedWork || holdsCore() ? 1 : threads;
}

// LAPACK can loop for ever on NaN or Infinity. It is the copy that is checked, which no other
// thread can change.
template <typename T>
void copyFinite(Machine<T> machine, Operand<T> from, View<T> to) {
  copyOperand(machine, from, to);
  const Summary<T> summary = summarize<T>(machine, to.data, from.view.size());
  if (summary.missing > 0 || std::isinf(summary.maxAbs)) {
    throw Error("NON_FINITE", "the matrix to factorise holds NaN or Infinity");
  }
}

// Calls routine(work, size) twice: to ask for the size of its workspace, then to run.
template <typename T, typename Routine>
void withWorkspace(Routine routine) {
  T wanted = 0;
  const int query = -1;
  routine(&wanted, &query);
  const int size = blas::toInt(static_cast<std::size_t>(std::max<T>(wanted, 1)));
  const Buffer<T> work(size);
  routine(work.data(), &size);
}

inline void requireConvergence(int info, const std::string& what) {
  if (info != 0) {
    throw Error("NUMERICAL_FAILURE",
                "LAPACK's " + what + " did not converge (info " + std::to_string(info) + ")");
  }
}

// The thin SVD a = u diag(s) v'.
template <typename T>
void svd(Machine<T> machine, View<const T> a, View<T> u, T* s, View<T> v) {
  if (a.size() == 0) return;
  // LAPACK is faster on a tall matrix, so it gets a or a', whichever is tall.
  const bool tall = a.rows > a.cols;
  const View<T> longSide = tall ? u : v;
  const View<T> shortSide = tall ? v : u;
  const int m = blas::toInt(longSide.rows);
  const int n = blas::toInt(shortSide.rows);
  // gesdd computes its workspace size in 32 bits, so the query cannot be trusted past this.
  blas::toInt(std::max(a.size(), 4 * shortSide.size() + 7 * shortSide.rows));

  const Buffer<T> copy(a.size());
  const Buffer<T> vectors(a.size());
  const Buffer<int> integers(8 * shortSide.rows);
  const auto attempt = [&](auto routine) {
    copyFinite<T>(machine, {a, tall}, packed(copy.data(), shortSide.rows, longSide.rows));
    const BlasLease lease(lapackThreads(machine.threads, a.rows, a.cols));
    withWorkspace<T>(routine);
  };
  int info = 0;
  attempt([&](T* work, const int* size) {
    blas::Routines<T>::gesdd("S", &m, &n, copy.data(), &m, s, vectors.data(), &m, shortSide.data,
                             &n, work, size, integers.data(), &info, 1);
  });
  if (info != 0) {
    // Divide and conquer fails on rare finite inputs that the slower QR iteration handles.
    attempt([&](T* work, const int* size) {
      blas::Routines<T>::gesvd("S", "S", &m, &n, copy.data(), &m, s, vectors.data(), &m,
                               shortSide.data, &n, work, size, &info, 1, 1);
    });
  }
  requireConvergence(info, "SVD");
  transpose(machine, packed<const T>(vectors.data(), shortSide.rows, longSide.rows), longSide);
}

// Ascending eigenvalues of a symmetric matrix, from its lower triangle.
template <typename T>
void eigh(Machine<T> machine, View<const T> a, T* values, View<T> vectors) {
  if (a.size() == 0) return;
  const int n = blas::toInt(a.rows);
  blas::toInt(2 * a.size() + 6 * a.rows + 1);
  const int integerCount = blas::toInt(5 * a.rows + 3);
  const Buffer<int> integers(integerCount);
  const Buffer<T> storage(a.size());
  const View<T> copy = packed(storage.data(), a.rows, a.cols);
  copyFinite<T>(machine, {a, true}, copy);
  int info = 0;
  {
    const BlasLease lease(lapackThreads(machine.threads, a.rows, a.cols));
    withWorkspace<T>([&](T* work, const int* size) {
      blas::Routines<T>::syevd("V", "L", &n, copy.data, &n, values, work, size, integers.data(),
                               &integerCount, &info, 1, 1);
    });
  }
  requireConvergence(info, "symmetric eigensolver");
  transpose(machine, copy.readOnly(), vectors);
}

// a = lower lower', from a's lower triangle. False where a is not positive definite.
template <typename T>
bool cholesky(Machine<T> machine, View<const T> a, View<T> lower) {
  if (a.size() == 0) return true;
  const int n = blas::toInt(a.rows);
  blas::toInt(a.size());
  copyFinite<T>(machine, {a, false}, lower);
  int info = 0;
  {
    // A sixth of the work of the other factorisations, so threads pay later.
    const BlasLease lease(lapackThreads(machine.threads, a.rows / 2, a.cols / 2));
    blas::Routines<T>::potrf("U", &n, lower.data, &n, &info, 1);
  }
  for (std::size_t i = 0; i < a.rows; ++i) {
    std::fill(lower.row(i) + i + 1, lower.row(i) + a.cols, T(0));
  }
  return info == 0;
}

}  // namespace lowrank
