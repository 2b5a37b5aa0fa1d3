#pragma once

// Blocked Householder QR from LAPACK's panel routines, on our pool. At 500 x 500, geqrf and orgqr
// gain nothing from OpenBLAS's threads; this takes about two thirds of their time.

#include <algorithm>

#include "kernels/blas.h"
#include "kernels/copies.h"
#include "kernels/factorizations.h"
#include "kernels/products.h"
#include "kernels/view.h"
#include "runtime/blas_threads.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// The reflectors of a QR, in panels. Matrices are held as LAPACK wants them: a column per row.
template <typename T>
class Reflectors {
 public:
  static constexpr std::size_t kWidth = 48;

  explicit Reflectors(View<T> columns)
      : columns_(columns),
        count_(std::min(columns.rows, columns.cols)),
        triangles_(count_ * kWidth) {}

  std::size_t panels() const { return (count_ + kWidth - 1) / kWidth; }
  Range panel(std::size_t index) const {
    return {std::min(index * kWidth, count_), std::min((index + 1) * kWidth, count_)};
  }

  // Leaves r above the diagonal and the reflectors below it.
  void factor(int threads) {
    if (count_ > 0) factorPanel(0);
    for (std::size_t index = 0; index < panels(); ++index) {
      // The first task runs one panel ahead, so that no thread waits for a factorisation.
      const Range next = panel(index + 1);
      const Partition rest = cut(columns_.rows - next.end);
      parallelFor(threads, rest.parts() + 1, [&](std::size_t task, std::size_t) {
        const Range range =
            task == 0 ? next
                      : Range{next.end + rest[task - 1].begin, next.end + rest[task - 1].end};
        apply(index, true, columns_, range);
        if (task == 0 && length(next) > 0) factorPanel(index + 1);
      });
    }
  }

  // The first q.rows columns of the product of all the reflectors.
  void multiplyOut(int threads, View<T> q) const {
    const Partition blocks = cut(q.rows);
    parallelFor(threads, blocks.parts(), [&](std::size_t task, std::size_t) {
      // Later columns meet more reflectors, so they go first.
      const Range range = blocks[blocks.parts() - 1 - task];
      std::fill(q.row(range.begin), q.row(range.end), T(0));
      for (std::size_t j = range.begin; j < range.end; ++j) q.row(j)[j] = 1;
      for (std::size_t index = panels(); index-- > 0;) {
        apply(index, false, q, {std::clamp(panel(index).begin, range.begin, range.end), range.end});
      }
    });
  }

 private:
  Partition cut(std::size_t columns) const {
    return partitionProduct(columns, columns_.cols * kWidth, kWidth, kMaxThreads);
  }
  T* corner(std::size_t index) const { return columns_.row(index * kWidth) + index * kWidth; }
  T* triangle(std::size_t index) const { return triangles_.data() + index * kWidth * kWidth; }

  void factorPanel(std::size_t index) const {
    const int height = blas::toInt(columns_.cols - index * kWidth);
    const int width = blas::toInt(length(panel(index)));
    const int stride = blas::leading(columns_);
    int info = 0;
    blas::Routines<T>::geqrt3(&height, &width, corner(index), &stride, triangle(index), &width,
                              &info);
  }

  void apply(std::size_t index, bool transposed, View<T> target, Range range) const {
    if (length(range) == 0) return;
    const int height = blas::toInt(columns_.cols - index * kWidth);
    const int width = blas::toInt(length(panel(index)));
    const int count = blas::toInt(length(range));
    const int stride = blas::leading(columns_);
    const Buffer<T> work(length(range) * kWidth);
    blas::Routines<T>::larfb("L", transposed ? "T" : "N", "F", "C", &height, &count, &width,
                             corner(index), &stride, triangle(index), &width,
                             target.row(range.begin) + index * kWidth, &stride, work.data(), &count,
                             1, 1, 1, 1);
  }

  View<T> columns_;
  std::size_t count_;
  Buffer<T> triangles_;
};

// a = q r with no negative entry on r's diagonal. q is thin or square.
template <typename T>
void qr(Machine<T> machine, View<const T> a, View<T> q, View<T> r) {
  if (q.size() == 0) return;
  const Buffer<T> columnStorage(blas::toInt(a.size()));
  const Buffer<T> basisStorage(blas::toInt(q.size()));
  const View<T> columns = packed(columnStorage.data(), a.cols, a.rows);
  const View<T> basis = packed(basisStorage.data(), q.cols, q.rows);
  copyFinite<T>(machine, {a, true}, columns);
  {
    const BlasLease lease;
    Reflectors<T> reflectors(columns);
    reflectors.factor(machine.threads);
    reflectors.multiplyOut(machine.threads, basis);
  }
  transpose(machine, columns.block({0, a.cols}, {0, r.rows}).readOnly(), r);
  for (std::size_t i = 0; i < r.rows && r.cols > 0; ++i) {
    std::fill_n(r.row(i), std::min(i, r.cols), T(0));
    if (i < r.cols && r.row(i)[i] < 0) {
      for (std::size_t j = i; j < r.cols; ++j) r.row(i)[j] = -r.row(i)[j];
      for (std::size_t j = 0; j < a.rows; ++j) basis.row(i)[j] = -basis.row(i)[j];
    }
  }
  transpose(machine, basis.readOnly(), q);
}

}  // namespace lowrank
