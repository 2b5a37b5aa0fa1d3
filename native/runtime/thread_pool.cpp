#include "runtime/thread_pool.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

namespace lowrank {
namespace {

// Long enough to bridge the JavaScript between two kernels, which saves a wake-up per call.
constexpr std::chrono::microseconds kSpinTime{200};

class Job {
 public:
  Job(std::size_t count, const Task& task) : count_(count), task_(task) {}

  void work(std::size_t seat) {
    try {
      for (std::size_t index = next_++; index < count_; index = next_++) task_(index, seat);
    } catch (...) {
      next_ = count_;
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::size_t count_;
  const Task& task_;
  std::atomic<std::size_t> next_{0};
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
};

class ThreadPool {
 public:
  bool tryRun(Job& job, std::size_t helpers) {
    if (busy_.exchange(true)) return false;
    grow(helpers);
    publish(&job, helpers);
    for (std::size_t i = 0; i < helpers; ++i) wake_.notify_one();
    job.work(0);
    publish(nullptr, 0);
    while (working_ != 0) std::this_thread::yield();
    busy_ = false;
    return true;
  }

 private:
  void grow(std::size_t helpers) {
    try {
      for (; size_ < helpers; ++size_) std::thread([this] { serve(); }).detach();
    } catch (const std::system_error&) {
      // At the system's limit on threads the job still finishes, on those there are.
      return;
    }
  }

  void publish(Job* job, std::size_t seats) {
    const std::lock_guard<std::mutex> lock(mutex_);
    job_ = job;
    freeSeats_ = seats;
  }

  void serve() {
    for (;;) {
      const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
      while (freeSeats_ == 0 && std::chrono::steady_clock::now() < deadline) {
        std::this_thread::yield();
      }
      std::unique_lock<std::mutex> lock(mutex_);
      if (freeSeats_ == 0) wake_.wait(lock);
      if (freeSeats_ == 0) continue;
      Job* job = job_;
      const std::size_t seat = freeSeats_--;
      ++working_;
      lock.unlock();
      job->work(seat);
      --working_;
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  Job* job_ = nullptr;
  std::size_t size_ = 0;
  std::atomic<std::size_t> freeSeats_{0};
  std::atomic<int> working_{0};
  std::atomic<bool> busy_{false};
};

std::atomic<int> claimedCores{0};

struct Claim {
  bool held = false;
  ~Claim() { claimedCores -= static_cast<int>(held); }
};
thread_local Claim claim;

}  // namespace

void claimCore(bool held) {
  claimedCores += static_cast<int>(held) - static_cast<int>(claim.held);
  claim.held = held;
}

bool holdsCore() { return claim.held; }

void parallelFor(int threads, std::size_t count, const Task& task) {
  // Never destroyed: its threads may outlive every static.
  static auto* const pool = new ThreadPool;
  Job job(count, task);
  const int spare = std::max(threads - claimedCores + static_cast<int>(claim.held), 1);
  const std::size_t team = std::min(static_cast<std::size_t>(spare), count);
  if (team <= 1 || !pool->tryRun(job, team - 1)) job.work(0);
  job.rethrow();
}

}  // namespace lowrank
