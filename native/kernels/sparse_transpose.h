#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "kernels/sparse.h"
#include "kernels/view.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

template <typename T>
struct CsrOutput {
  std::int32_t* rowStart;
  std::int32_t* colIndex;
  T* values;
};

// Calls visit(row, column, position) for the entries of some rows, checking each index it reads.
template <typename T, typename Visit>
void forEachEntry(const Csr<T> a, Range rows, Visit visit) {
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    const std::size_t end = static_cast<std::uint32_t>(a.rowStart[i + 1]);
    requireValidIndices(end <= a.count);
    for (std::size_t p = static_cast<std::uint32_t>(a.rowStart[i]); p < end; ++p) {
      const std::size_t j = static_cast<std::uint32_t>(a.colIndex[p]);
      requireValidIndices(j < a.cols);
      visit(i, j, p);
    }
  }
}

// A counting sort by column. Each block of rows counts its own entries, so knows where they go.
template <typename T>
void transposeSparse(Machine<T> machine, const Csr<T>& a, CsrOutput<T> out) {
  const std::size_t affordable = a.count / std::max<std::size_t>(a.cols, 1);
  const std::vector<Range> ranges =
      balanceRows(a, std::min<std::size_t>(machine.threads, affordable));
  const Buffer<std::uint32_t> cursors(ranges.size() * a.cols);
  parallelFor(machine.threads, ranges.size(), [&](std::size_t part, std::size_t) {
    std::uint32_t* counts = cursors.data() + part * a.cols;
    std::fill_n(counts, a.cols, 0);
    forEachEntry(a, ranges[part], [&](std::size_t, std::size_t j, std::size_t) { ++counts[j]; });
  });

  std::uint32_t total = 0;
  for (std::size_t j = 0; j < a.cols; ++j) {
    out.rowStart[j] = static_cast<std::int32_t>(total);
    for (std::size_t part = 0; part < ranges.size(); ++part) {
      std::uint32_t& cursor = cursors.data()[part * a.cols + j];
      const std::uint32_t count = cursor;
      cursor = total;
      total += count;
    }
  }
  out.rowStart[a.cols] = static_cast<std::int32_t>(total);

  parallelFor(machine.threads, ranges.size(), [&](std::size_t part, std::size_t) {
    std::uint32_t* next = cursors.data() + part * a.cols;
    forEachEntry(a, ranges[part], [&, next](std::size_t i, std::size_t j, std::size_t p) {
      const std::size_t to = next[j]++;
      // Only shared memory that changed since the count can fail this.
      requireValidIndices(to < a.count);
      out.colIndex[to] = static_cast<std::int32_t>(i);
      out.values[to] = a.values[p];
    });
  });
}

}  // namespace lowrank
