#pragma once

#include <algorithm>
#include <cstddef>

#include "simd/loops.h"

namespace lowrank {

// Where a kernel runs.
template <typename T>
struct Machine {
  int threads;
  const Loops<T>* loops;
};

inline std::size_t length(Range range) { return range.end - range.begin; }

// A row-major matrix, or a block of one.
template <typename T>
struct View {
  T* data;
  std::size_t rows;
  std::size_t cols;
  std::size_t stride;

  std::size_t size() const { return rows * cols; }
  T* row(std::size_t index) const { return data + index * stride; }
  View<const T> readOnly() const { return {data, rows, cols, stride}; }
  View block(Range rowRange, Range colRange) const {
    return {row(rowRange.begin) + colRange.begin, length(rowRange), length(colRange), stride};
  }
  View rowBlock(Range rowRange) const { return block(rowRange, {0, cols}); }
};

template <typename T>
View<T> packed(T* data, std::size_t rows, std::size_t cols) {
  return {data, rows, cols, cols};
}

// A matrix that enters a product as it is, or transposed.
template <typename T>
struct Operand {
  View<const T> view;
  bool transposed;

  std::size_t rows() const { return transposed ? view.cols : view.rows; }
  std::size_t cols() const { return transposed ? view.rows : view.cols; }
  Operand block(Range first, Range second) const {
    return {transposed ? view.block(second, first) : view.block(first, second), transposed};
  }
};

// Cuts [0, total) into even parts of at least `grain` items. Their number is a power of two, which
// shares out evenly on the usual core counts.
class Partition {
 public:
  Partition(std::size_t total, std::size_t grain, std::size_t maxParts = kMaxParts)
      : total_(total) {
    const std::size_t most = std::min(maxParts, total / std::max<std::size_t>(grain, 1));
    while (2 * parts_ <= most) parts_ *= 2;
  }

  std::size_t parts() const { return parts_; }
  std::size_t longest() const { return (total_ + parts_ - 1) / parts_; }
  Range operator[](std::size_t part) const {
    return {total_ * part / parts_, total_ * (part + 1) / parts_};
  }

 private:
  static constexpr std::size_t kMaxParts = 1024;
  std::size_t total_;
  std::size_t parts_ = 1;
};

// Entries that make a memory-bound task worth handing to another thread.
constexpr std::size_t kEntriesPerTask = std::size_t{1} << 15;

// Rows of `cols` entries, cut into memory-bound tasks.
inline Partition partitionRows(std::size_t rows, std::size_t cols) {
  return {rows, kEntriesPerTask / std::max<std::size_t>(cols, 1)};
}

}  // namespace lowrank
