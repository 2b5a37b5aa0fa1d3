#pragma once

// Fused passes over long arrays. Each returns the sums that its caller would need next.

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/tile_product.h"
#include "kernels/view.h"
#include "runtime/blas_threads.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// The results of block(offset, length) over the blocks of an array, in order.
template <typename Block>
auto mapBlocks(int threads, std::size_t count, Block block) {
  const Partition blocks(count, kEntriesPerTask);
  std::vector<decltype(block(count, count))> results(blocks.parts());
  parallelFor(threads, blocks.parts(), [&](std::size_t part, std::size_t) {
    results[part] = block(blocks[part].begin, length(blocks[part]));
  });
  return results;
}

template <typename T, typename Block>
T sumBlocks(Machine<T> machine, std::size_t count, Block block) {
  const std::vector<T> sums = mapBlocks(machine.threads, count, block);
  return std::accumulate(sums.begin(), sums.end(), T(0));
}

template <typename T>
Summary<T> summarize(Machine<T> machine, const T* x, std::size_t count) {
  const auto block = [&](std::size_t at, std::size_t n) {
    return machine.loops->summarize(x + at, n);
  };
  Summary<T> total{};
  for (const Summary<T>& part : mapBlocks(machine.threads, count, block)) {
    total.sumSquares += part.sumSquares;
    total.sumAbs += part.sumAbs;
    total.maxAbs = std::max(total.maxAbs, part.maxAbs);
    total.missing += part.missing;
  }
  return total;
}

template <typename T>
T dot(Machine<T> machine, const T* x, const T* y, std::size_t count) {
  return sumBlocks(machine, count, [&](std::size_t at, std::size_t n) {
    return machine.loops->dot(x + at, y + at, n);
  });
}

// The squared norm of a x + b y, which is also stored where `out` is not null.
template <typename T>
T combine(Machine<T> machine, T a, const T* x, T b, const T* y, T* out, std::size_t count) {
  return sumBlocks(machine, count, [&](std::size_t at, std::size_t n) {
    return machine.loops->combine(a, x + at, b, y + at, out == nullptr ? nullptr : out + at, n);
  });
}

template <typename T>
T shrink(Machine<T> machine, const T* x, const SplitSettings<T>& settings, T* out,
         std::size_t count) {
  return sumBlocks(machine, count, [&](std::size_t at, std::size_t n) {
    return machine.loops->shrink(x + at, settings, out + at, n);
  });
}

// Runs one of the loops that make each entry of `out` from those of x and y.
template <typename T, typename Loop>
void mapEntries(Machine<T> machine, Loop loop, const T* x, const T* y, T* out, std::size_t count) {
  const Partition blocks(count, kEntriesPerTask);
  parallelFor(machine.threads, blocks.parts(), [&](std::size_t part, std::size_t) {
    const std::size_t at = blocks[part].begin;
    loop(x + at, y + at, out + at, length(blocks[part]));
  });
}

// The total loss; its derivatives are stored where `slope` is not null.
template <typename T>
T loss(Machine<T> machine, Loss kind, const T* predicted, const T* observed, T* slope,
       std::size_t count) {
  return sumBlocks(machine, count, [&](std::size_t at, std::size_t n) {
    return machine.loops->loss(kind, predicted + at, observed + at,
                               slope == nullptr ? nullptr : slope + at, n);
  });
}

template <typename T>
SplitSums<T> addUp(const std::vector<SplitSums<T>>& parts) {
  SplitSums<T> total{};
  for (const SplitSums<T>& part : parts) {
    total.residualSquares += part.residualSquares;
    total.changeSquares += part.changeSquares;
    total.multiplierSquares += part.multiplierSquares;
    total.absoluteError += part.absoluteError;
  }
  return total;
}

template <typename T>
SplitSums<T> splitStep(Machine<T> machine, View<const T> data, const T* lowRank, View<T> sparse,
                       View<T> target, const SplitSettings<T>& settings) {
  return addUp(mapBlocks(machine.threads, data.size(), [&](std::size_t at, std::size_t n) {
    SplitSums<T> sums{};
    machine.loops->split(data.data + at, lowRank + at, sparse.data + at, target.data + at, n,
                         settings, sums);
    return sums;
  }));
}

// The low-rank part, left right', is formed a tile at a time and never leaves the cache.
template <typename T>
SplitSums<T> splitStep(Machine<T> machine, View<const T> data, View<const T> left,
                       View<const T> right, View<T> sparse, View<T> target,
                       const SplitSettings<T>& settings) {
  if (data.size() == 0) return {};
  constexpr std::size_t kTileSide = 160;
  const Partition cols(data.cols, kTileSide, data.cols);
  const Partition rows(data.rows, kTileSide * kTileSide / std::max<std::size_t>(cols.longest(), 1),
                       data.rows);
  const std::size_t tileSize = rows.longest() * cols.longest();
  std::vector<SplitSums<T>> sums(rows.parts() * cols.parts());
  const Buffer<T> tiles(tileSize * std::min<std::size_t>(machine.threads, sums.size()));

  const BlasLease lease;
  const auto splitTile = [&](std::size_t index, std::size_t seat) {
    const Range down = rows[index / cols.parts()];
    const Range across = cols[index % cols.parts()];
    const View<T> tile = packed(tiles.data() + seat * tileSize, length(down), length(across));
    if (left.cols == 0) {
      std::fill_n(tile.data, tile.size(), T(0));
    } else {
      tileProduct<T>(machine, 1, {left.rowBlock(down), false}, {right.rowBlock(across), true}, 0,
                     tile);
    }
    // A tile of whole rows is one run in memory.
    const std::size_t rowsPerRun = tile.cols == data.cols ? tile.rows : 1;
    SplitSums<T> tileSums{};
    for (std::size_t i = 0; i < tile.rows; i += rowsPerRun) {
      const std::size_t at = (down.begin + i) * data.cols + across.begin;
      machine.loops->split(data.data + at, tile.row(i), sparse.data + at, target.data + at,
                           rowsPerRun * tile.cols, settings, tileSums);
    }
    sums[index] = tileSums;
  };
  // Threads on neighbouring tiles would fetch each other's cache lines, so each takes a run.
  const Partition runs(sums.size(), 1, std::size_t{8} * machine.threads);
  parallelFor(machine.threads, runs.parts(), [&](std::size_t run, std::size_t seat) {
    for (std::size_t index = runs[run].begin; index < runs[run].end; ++index)
      splitTile(index, seat);
  });
  return addUp(sums);
}

}  // namespace lowrank
