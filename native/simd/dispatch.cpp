#include "simd/dispatch.h"

namespace lowrank {

namespace baseline {
template <typename T>
const Loops<T>& loops();
}
namespace avx2 {
template <typename T>
const Loops<T>& loops();
}
namespace avx512 {
template <typename T>
const Loops<T>& loops();
}

const std::vector<InstructionSet>& supportedInstructionSets() {
  static const std::vector<InstructionSet> supported = [] {
    std::vector<InstructionSet> sets = {{"baseline", &baseline::loops<double>()}};
#ifdef LOWRANK_X86
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
      sets.push_back({"avx2", &avx2::loops<double>()});
      if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
          __builtin_cpu_supports("avx512vl")) {
        sets.push_back({"avx512", &avx512::loops<double>()});
      }
    }
#endif
    return sets;
  }();
  return supported;
}

}  // namespace lowrank
