#pragma once

#include <cstddef>
#include <functional>

namespace lowrank {

// Debian and Ubuntu build OpenBLAS for at most this many threads.
constexpr int kMaxThreads = 64;

// `seat` is below the thread count and unique among the tasks running at one time.
using Task = std::function<void(std::size_t index, std::size_t seat)>;

// Runs task(0) .. task(count - 1) on up to `threads` threads, the caller's among them, and
// rethrows the first exception. The process has one pool: a caller that finds it busy works alone.
// Kernels cut their tasks by shape, never by thread count, so the bits are the same either way.
void parallelFor(int threads, std::size_t count, const Task& task);

// A background solve claims a core for as long as it runs, or until its thread ends. Every other
// caller of parallelFor then takes one thread less, so all of them share one budget.
void claimCore(bool held);
bool holdsCore();

}  // namespace lowrank
