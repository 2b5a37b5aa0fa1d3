#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/view.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"

namespace lowrank {

// See fitPixels in lib/backend/vision-kernels.ts.
template <typename T>
T fitPixels(Machine<T> machine, const LitPixels<T>& problem) {
  constexpr std::size_t kPixelsPerTask = 256;
  const std::size_t parts = (problem.pixels + kPixelsPerTask - 1) / kPixelsPerTask;
  const std::size_t perSeat = 4 * kMostLanes * problem.count;
  const Buffer<T> memory(perSeat * std::min<std::size_t>(machine.threads, parts));
  std::vector<T> changes(parts);
  parallelFor(machine.threads, parts, [&](std::size_t part, std::size_t seat) {
    const Range pixels{part * kPixelsPerTask,
                       std::min((part + 1) * kPixelsPerTask, problem.pixels)};
    changes[part] = machine.loops->fitPixels(problem, pixels, memory.data() + seat * perSeat);
  });
  return std::accumulate(changes.begin(), changes.end(), T(0));
}

}  // namespace lowrank
