#pragma once

// From entries in any order to compressed rows.

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "kernels/sparse.h"
#include "kernels/view.h"
#include "runtime/thread_pool.h"

namespace lowrank {

template <typename T>
struct Entries {
  std::int32_t* colIndex;
  T* values;
  std::size_t count;
};

// See RowSorter in lib/core/compressed-rows.ts. Each thread reads every entry and takes its own
// rows.
template <typename T>
void placeEntries(Machine<T> machine, const std::int32_t* rowIndex, const std::int32_t* colIndex,
                  const T* values, std::size_t count, std::int32_t* next, std::size_t rows,
                  Entries<T> out) {
  constexpr std::size_t kBatch = 512;
  const Partition shares(rows, 1, count < kEntriesPerTask ? 1 : std::min(machine.threads, 8));
  parallelFor(machine.threads, shares.parts(), [&](std::size_t part, std::size_t) {
    const Range own = shares[part];
    std::array<std::size_t, kBatch> picked{};
    std::array<std::size_t, kBatch> places{};
    for (std::size_t first = 0; first < count; first += kBatch) {
      // Whose an entry is cannot be predicted, so that takes no branch.
      std::size_t found = 0;
      for (std::size_t p = first; p < std::min(first + kBatch, count); ++p) {
        const std::size_t row = static_cast<std::uint32_t>(rowIndex[p]);
        requireValidIndices(row < rows);
        picked[found] = p;
        places[found] = row;
        found += static_cast<std::size_t>(row - own.begin < length(own));
      }
      for (std::size_t k = 0; k < found; ++k) {
        const std::uint32_t to = next[places[k]];
        requireValidIndices(to < out.count);
        next[places[k]] = static_cast<std::int32_t>(to + 1);
        places[k] = to;
        __builtin_prefetch(out.colIndex + to, 1);
        __builtin_prefetch(out.values + to, 1);
      }
      for (std::size_t k = 0; k < found; ++k) {
        out.colIndex[places[k]] = colIndex[picked[k]];
        out.values[places[k]] = values[picked[k]];
      }
    }
  });
}

// Sorts one row at a time, a byte of the column at a time.
template <typename T>
class RowSorter {
 public:
  explicit RowSorter(std::size_t cols) {
    while (cols > (std::size_t{1} << (kBits * digits_))) ++digits_;
  }

  void sort(Entries<T> row) {
    if (std::is_sorted(row.colIndex, row.colIndex + row.count)) return;
    // The place in the low half keeps the order of repeats.
    keys_.resize(row.count);
    for (std::size_t p = 0; p < row.count; ++p) {
      keys_[p] = std::uint64_t{static_cast<std::uint32_t>(row.colIndex[p])} << 32 | p;
    }
    if (row.count < kFewestForRadix) {
      std::sort(keys_.begin(), keys_.end());
    } else {
      for (std::size_t digit = 0; digit < digits_; ++digit) sortByDigit(32 + kBits * digit);
    }
    values_.assign(row.values, row.values + row.count);
    for (std::size_t p = 0; p < row.count; ++p) {
      row.colIndex[p] = static_cast<std::int32_t>(keys_[p] >> 32);
      row.values[p] = values_[static_cast<std::uint32_t>(keys_[p])];
    }
  }

 private:
  static constexpr std::size_t kBits = 8;
  static constexpr std::size_t kFewestForRadix = 24;

  void sortByDigit(std::size_t shift) {
    std::array<std::uint32_t, (1 << kBits) + 1> starts{};
    const auto digitOf = [&](std::uint64_t key) { return (key >> shift) % (1 << kBits); };
    for (const std::uint64_t key : keys_) ++starts[digitOf(key) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    spare_.resize(keys_.size());
    for (const std::uint64_t key : keys_) spare_[starts[digitOf(key)]++] = key;
    keys_.swap(spare_);
  }

  std::size_t digits_ = 1;
  std::vector<std::uint64_t> keys_;
  std::vector<std::uint64_t> spare_;
  std::vector<T> values_;
};

// `a` holds the row starts of `entries`.
template <typename T>
void sortRows(Machine<T> machine, const Csr<T>& a, Entries<T> entries) {
  const std::vector<Range> ranges = balanceRows(a, std::size_t{4} * kMaxThreads);
  parallelFor(machine.threads, ranges.size(), [&](std::size_t part, std::size_t) {
    RowSorter<T> sorter(a.cols);
    for (std::size_t i = ranges[part].begin; i < ranges[part].end; ++i) {
      const std::size_t begin = static_cast<std::uint32_t>(a.rowStart[i]);
      const std::size_t end = static_cast<std::uint32_t>(a.rowStart[i + 1]);
      requireValidIndices(begin <= end && end <= entries.count);
      sorter.sort({entries.colIndex + begin, entries.values + begin, end - begin});
    }
  });
}

}  // namespace lowrank
