#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace lowrank {

// Asks for huge pages under a large array: far fewer page faults and TLB misses.
void adviseHugePages(const void* data, std::size_t bytes);

// Aligned to a cache line and to be released with std::free. Throws OUT_OF_MEMORY.
void* allocateAligned(std::size_t count, std::size_t itemBytes);

// Uninitialised scratch memory.
template <typename T>
class Buffer {
 public:
  explicit Buffer(std::size_t count) : data_(static_cast<T*>(allocateAligned(count, sizeof(T)))) {}
  T* data() const { return data_.get(); }

 private:
  struct Free {
    void operator()(T* data) const { std::free(data); }
  };
  std::unique_ptr<T, Free> data_;
};

}  // namespace lowrank
