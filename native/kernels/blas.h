#pragma once

// OpenBLAS through its Fortran symbols: Debian's build has no LAPACKE, and reading a row-major
// matrix as its column-major transpose saves LAPACKE's copies. The trailing size_t arguments are
// the hidden lengths of Fortran's character arguments.

#include <algorithm>
#include <cstddef>
#include <limits>
#include <string>

#include "kernels/view.h"
#include "runtime/error.h"

extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dpotri_(const char*, const int*, double*, const int*, int*, std::size_t);
void dgeqrt3_(const int*, const int*, double*, const int*, double*, const int*, int*);
void dlarfb_(const char*, const char*, const char*, const char*, const int*, const int*, const int*,
             const double*, const int*, const double*, const int*, double*, const int*, double*,
             const int*, std::size_t, std::size_t, std::size_t, std::size_t);
void dgesdd_(const char*, const int*, const int*, double*, const int*, double*, double*, const int*,
             double*, const int*, double*, const int*, int*, int*, std::size_t);
void dgesvd_(const char*, const char*, const int*, const int*, double*, const int*, double*,
             double*, const int*, double*, const int*, double*, const int*, int*, std::size_t,
             std::size_t);
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*,
             const int*, int*, const int*, int*, std::size_t, std::size_t);
}

namespace lowrank::blas {

// Another scalar type needs one more specialisation.
template <typename T>
struct Routines;

template <>
struct Routines<double> {
  static constexpr auto gemm = dgemm_;
  static constexpr auto syrk = dsyrk_;
  static constexpr auto trsm = dtrsm_;
  static constexpr auto potrf = dpotrf_;
  static constexpr auto potri = dpotri_;
  static constexpr auto geqrt3 = dgeqrt3_;
  static constexpr auto larfb = dlarfb_;
  static constexpr auto gesdd = dgesdd_;
  static constexpr auto gesvd = dgesvd_;
  static constexpr auto syevd = dsyevd_;
};

inline int toInt(std::size_t value) {
  if (value > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw Error("TOO_LARGE", "this size needs an array of " + std::to_string(value) +
                                 " numbers, past the 32-bit integers of LAPACK");
  }
  return static_cast<int>(value);
}

template <typename T>
int leading(View<T> view) {
  return toInt(std::max<std::size_t>(view.stride, 1));
}

// c = alpha a b + beta c, on the calling thread.
template <typename T>
void gemm(T alpha, Operand<T> a, Operand<T> b, T beta, View<T> c) {
  const int m = toInt(c.rows);
  const int n = toInt(c.cols);
  const int k = toInt(a.cols());
  const int lda = leading(a.view);
  const int ldb = leading(b.view);
  const int ldc = leading(c);
  Routines<T>::gemm(b.transposed ? "T" : "N", a.transposed ? "T" : "N", &n, &m, &k, &alpha,
                    b.view.data, &ldb, a.view.data, &lda, &beta, c.data, &ldc, 1, 1);
}

// The lower triangle of c = a a', on the calling thread.
template <typename T>
void syrk(Operand<T> a, View<T> c) {
  const int n = toInt(a.rows());
  const int k = toInt(a.cols());
  const int lda = leading(a.view);
  const int ldc = leading(c);
  const T one = 1;
  const T zero = 0;
  Routines<T>::syrk("U", a.transposed ? "N" : "T", &n, &k, &one, a.view.data, &lda, &zero, c.data,
                    &ldc, 1, 1);
}

// x = x inverse(lower), with `lower` transposed or not, on the calling thread.
template <typename T>
void trsm(Operand<T> lower, View<T> x) {
  const int n = toInt(x.cols);
  const int count = toInt(x.rows);
  const int lda = leading(lower.view);
  const int ldx = leading(x);
  const T one = 1;
  Routines<T>::trsm("L", "U", lower.transposed ? "T" : "N", "N", &n, &count, &one, lower.view.data,
                    &lda, x.data, &ldx, 1, 1, 1, 1);
}

}  // namespace lowrank::blas
