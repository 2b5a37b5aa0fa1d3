#include "runtime/blas_threads.h"

#include <pthread.h>

#include <condition_variable>
#include <cstdint>
#include <mutex>

extern "C" {
int openblas_get_num_threads();
void openblas_set_num_threads(int threads);
// Stops OpenBLAS's threads; its next call starts them again. A build without threads lacks it.
__attribute__((weak)) int blas_thread_shutdown_();

// OpenBLAS calls this as it loads, to have its threads stopped at each fork. A fork could then slip
// in before our own handler is registered, and stop them in mid-call. So this takes its place, and
// lockForFork does the stopping.
__attribute__((visibility("default"))) void openblas_fork_handler() {}
}

namespace lowrank {
namespace {

// OpenBLAS has 128 work buffers as Debian builds it, and ends the process when they run out.
constexpr int kMaxHolders = 32;

class Gate {
 public:
  void enter(int threads) {
    std::unique_lock<std::mutex> lock(mutex_);
    const std::uint64_t ticket = nextTicket_++;
    changed_.wait(lock, [&] { return ticket == serving_ && admits(threads); });
    if (holders_ == 0 && openblas_get_num_threads() != threads) openblas_set_num_threads(threads);
    threaded_ = threads > 1;
    ++holders_;
    ++serving_;
    changed_.notify_all();
  }

  void leave() {
    const std::lock_guard<std::mutex> lock(mutex_);
    --holders_;
    changed_.notify_all();
  }

  // Spawning a child process forks. The child gets no threads, and OpenBLAS must know that.
  void lockForFork() {
    std::unique_lock<std::mutex> lock(mutex_);
    changed_.wait(lock, [&] { return holders_ == 0 || !threaded_; });
    if (blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
    lock.release();  // NOLINT(bugprone-unused-return-value): unlockAfterFork takes over
  }
  void unlockAfterFork() { mutex_.unlock(); }

 private:
  bool admits(int threads) const {
    return holders_ == 0 || (threads == 1 && !threaded_ && holders_ < kMaxHolders);
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t nextTicket_ = 0;
  std::uint64_t serving_ = 0;
  int holders_ = 0;
  bool threaded_ = false;
};

Gate& gate() {
  static Gate* const instance = [] {
    const auto unlock = [] { gate().unlockAfterFork(); };
    pthread_atfork([] { gate().lockForFork(); }, unlock, unlock);
    return new Gate;
  }();
  return *instance;
}

}  // namespace

BlasLease::BlasLease(int threads) { gate().enter(threads); }

BlasLease::~BlasLease() { gate().leave(); }

}  // namespace lowrank
