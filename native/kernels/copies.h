#pragma once

#include <algorithm>

#include "kernels/view.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// to = from diag(weights), or a plain copy where `weights` is null.
template <typename T>
void copyScaled(Machine<T> machine, View<const T> from, const T* weights, View<T> to) {
  if (from.size() == 0) return;
  const Partition blocks = partitionRows(from.rows, from.cols);
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t) {
    const Range rows = blocks[part];
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      const T* source = from.row(i);
      T* target = to.row(i);
      if (weights == nullptr) {
        std::copy_n(source, from.cols, target);
      } else {
        for (std::size_t j = 0; j < from.cols; ++j) target[j] = source[j] * weights[j];
      }
    }
  });
}

template <typename T>
void transposeBlock(View<const T> from, View<T> to) {
  constexpr std::size_t kTile = 32;
  for (std::size_t top = 0; top < from.rows; top += kTile) {
    const std::size_t bottom = std::min(top + kTile, from.rows);
    for (std::size_t j = 0; j < from.cols; ++j) {
      T* target = to.row(j);
      for (std::size_t i = top; i < bottom; ++i) target[i] = from.row(i)[j];
    }
  }
}

template <typename T>
void transpose(Machine<T> machine, View<const T> from, View<T> to) {
  if (from.size() == 0) return;
  constexpr std::size_t kSide = 128;
  const Partition rows(from.rows, kEntriesPerTask / std::min(from.cols, kSide));
  const Partition cols(from.cols, kEntriesPerTask / std::min(from.rows, 2 * kSide));
  parallelFor(machine.threads, rows.parts() * cols.parts(), [&](std::size_t tile, std::size_t) {
    const Range down = rows[tile / cols.parts()];
    const Range across = cols[tile % cols.parts()];
    transposeBlock(from.block(down, across), to.block(across, down));
  });
}

template <typename T>
void copyOperand(Machine<T> machine, Operand<T> from, View<T> to) {
  if (from.transposed) {
    transpose(machine, from.view, to);
  } else {
    copyScaled<T>(machine, from.view, nullptr, to);
  }
}

// out = alpha (the sum of `count` matrices, `step` entries apart) + beta out, in a fixed order.
template <typename T>
void sumPartials(Machine<T> machine, View<T> first, std::size_t count, std::size_t step, T alpha,
                 T beta, View<T> out) {
  const Partition blocks = partitionRows(out.rows, out.cols * count);
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t) {
    const Range rows = blocks[part];
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      T* total = first.row(i);
      for (std::size_t other = 1; other < count; ++other) {
        for (std::size_t j = 0; j < out.cols; ++j) total[j] += total[other * step + j];
      }
      T* target = out.row(i);
      for (std::size_t j = 0; j < out.cols; ++j) {
        target[j] = alpha * total[j] + (beta == 0 ? T(0) : beta * target[j]);
      }
    }
  });
}

}  // namespace lowrank
