#pragma once

// Products with a compressed-sparse-row matrix. The dense side that is read or written at random
// goes through an aligned panel, so that each of its rows touches the fewest cache lines.

#include <algorithm>
#include <array>
#include <vector>

#include "kernels/copies.h"
#include "kernels/view.h"
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

constexpr std::array<std::size_t, 7> kPanelWidths = {1, 2, 4, 8, 16, 24, 32};
constexpr std::size_t kSparseEntriesPerTask = 4096;

[[noreturn]] inline void refuseIndices() {
  throw Error("INVALID_INPUT",
              "the sparse matrix is damaged: rowStart must rise from 0 to the number of entries, "
              "and each colIndex must be from 0 to cols - 1");
}

inline void requireValidIndices(bool valid) {
  if (!valid) refuseIndices();
}

// Row ranges that hold about the same number of entries.
template <typename T>
std::vector<Range> balanceRows(const Csr<T>& a, std::size_t maxParts) {
  const std::int32_t* last = a.rowStart + a.rows;
  requireValidIndices(a.rowStart[0] == 0 && static_cast<std::size_t>(*last) == a.count &&
                      std::is_sorted(a.rowStart, last + 1));
  const Partition entries(a.count, kSparseEntriesPerTask, maxParts);
  std::vector<Range> ranges;
  const std::int32_t* begin = a.rowStart;
  for (std::size_t part = 0; part < entries.parts(); ++part) {
    const auto goal = static_cast<std::int32_t>(entries[part].end);
    const std::int32_t* end =
        part + 1 == entries.parts() ? last : std::lower_bound(begin, last, goal);
    ranges.push_back(
        {static_cast<std::size_t>(begin - a.rowStart), static_cast<std::size_t>(end - a.rowStart)});
    begin = end;
  }
  return ranges;
}

// Calls run(columns, width) over groups of columns, each with the panel width that holds it.
template <typename Run>
void forEachPanel(std::size_t cols, Run run) {
  for (std::size_t begin = 0; begin < cols; begin += kPanelWidths.back()) {
    const Range group{begin, std::min(cols, begin + kPanelWidths.back())};
    run(group, *std::lower_bound(kPanelWidths.begin(), kPanelWidths.end(), length(group)));
  }
}

// Calls run(rows, columns, panel) in parallel over the rows of `a` and each panel of `x`.
template <typename T, typename Run>
void forEachPackedPanel(Machine<T> machine, const Csr<T>& a, View<const T> x, Run run) {
  const std::vector<Range> ranges = balanceRows(a, std::size_t{4} * kMaxThreads);
  forEachPanel(x.cols, [&](Range group, std::size_t width) {
    const Buffer<T> panel(x.rows * width);
    const Partition blocks = partitionRows(x.rows, width);
    parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t) {
      for (std::size_t i = blocks[part].begin; i < blocks[part].end; ++i) {
        T* row = panel.data() + i * width;
        std::fill(std::copy_n(x.row(i) + group.begin, length(group), row), row + width, T(0));
      }
    });
    parallelFor(machine.threads, ranges.size(), [&](std::size_t part, std::size_t) {
      requireValidIndices(run(ranges[part], group, Panel<const T>{panel.data(), width}));
    });
  });
}

// out = alpha a x + beta out.
template <typename T>
void sparseProduct(Machine<T> machine, T alpha, const Csr<T>& a, View<const T> x, T beta,
                   View<T> out) {
  if (out.size() == 0) return;
  forEachPackedPanel(machine, a, x, [&](Range rows, Range group, Panel<const T> panel) {
    const Strip<T> strip{out.data + group.begin, out.stride, length(group)};
    return machine.loops->gather(a, rows, panel, alpha, beta, strip);
  });
}

// out = alpha a' x + beta out, with no transposed copy of `a`, whose values may change each step.
template <typename T>
void transposedSparseProduct(Machine<T> machine, T alpha, const Csr<T>& a, View<const T> x, T beta,
                             View<T> out) {
  if (out.size() == 0) return;
  // Each block of rows sums into a panel of its own, which pays only if it has enough entries.
  constexpr std::size_t kMaxBlocks = 16;
  const std::size_t perColumn = a.count / a.cols;
  const std::vector<Range> ranges =
      balanceRows(a, perColumn < 4 ? 1 : std::clamp<std::size_t>(perColumn / 128, 2, kMaxBlocks));
  forEachPanel(x.cols, [&](Range group, std::size_t width) {
    const std::size_t panelSize = a.cols * width;
    const Buffer<T> panels(ranges.size() * panelSize);
    parallelFor(machine.threads, ranges.size(), [&](std::size_t part, std::size_t) {
      const Panel<T> sums{panels.data() + part * panelSize, width};
      std::fill_n(sums.data, panelSize, T(0));
      if (a.rows == 0) return;
      const Strip<const T> strip{x.data + group.begin, x.stride, length(group)};
      requireValidIndices(machine.loops->scatter(a, ranges[part], strip, sums));
    });
    sumPartials(machine, View<T>{panels.data(), a.cols, length(group), width}, ranges.size(),
                panelSize, alpha, beta, out.block({0, out.rows}, group));
  });
}

// The entries of left right' at the positions of `pattern`.
template <typename T>
void sampledProduct(Machine<T> machine, const Csr<T>& pattern, View<const T> left,
                    View<const T> right, T* out) {
  if (left.cols == 0) std::fill_n(out, pattern.count, T(0));
  forEachPackedPanel(machine, pattern, right, [&](Range rows, Range group, Panel<const T> panel) {
    if (length(rows) == 0) return true;
    const Strip<const T> strip{left.data + group.begin, left.stride, length(group)};
    return machine.loops->sample(pattern, rows, strip, panel, group.begin > 0, out);
  });
}

template <typename T>
void multiplyRows(Machine<T> machine, View<const T> factor, RowPicks picks, std::size_t count,
                  T* out) {
  const Partition parts = partitionRows(count, factor.cols * picks.depth);
  parallelFor(machine.threads, parts.parts(), [&](std::size_t part, std::size_t) {
    requireValidIndices(machine.loops->multiplyRows({factor.data, factor.stride, factor.cols},
                                                    factor.rows, picks, parts[part], out));
  });
}

}  // namespace lowrank
