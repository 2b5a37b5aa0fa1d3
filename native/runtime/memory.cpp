#include "runtime/memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <string>

#include "runtime/error.h"

namespace lowrank {
namespace {

constexpr std::size_t kCacheLineBytes = 64;
constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;

std::size_t pageBytes() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

}  // namespace

void adviseHugePages([[maybe_unused]] const void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes < 2 * kHugePageBytes) return;
  const std::size_t page = pageBytes();
  const std::size_t lead = (page - reinterpret_cast<std::uintptr_t>(data) % page) % page;
  madvise(static_cast<char*>(const_cast<void*>(data)) + lead, (bytes - lead) / page * page,
          MADV_HUGEPAGE);
#endif
}

void* allocateAligned(std::size_t count, std::size_t itemBytes) {
  // Linux grants more than it has and kills the process later, so refuse here.
  static const std::size_t physicalBytes =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * pageBytes();
  void* data = nullptr;
  if (count > physicalBytes / itemBytes ||
      posix_memalign(&data, kCacheLineBytes, std::max<std::size_t>(count, 1) * itemBytes) != 0) {
    throw Error("OUT_OF_MEMORY",
                "not enough memory for a workspace of " + std::to_string(count) + " numbers");
  }
  adviseHugePages(data, count * itemBytes);
  return data;
}

}  // namespace lowrank
