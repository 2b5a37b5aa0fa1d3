#include "simd/loops.h"

#include "simd/elementwise_loops.h"
#include "simd/sparse_loops.h"

namespace lowrank::LOWRANK_ISA {

template <typename T>
const Loops<T>& loops() {
  static constexpr Loops<T> kTable = {gather<T>, scatter<T>, sample<T>, summarize<T>,
                                      dot<T>,    combine<T>, loss<T>,   split<T>};
  return kTable;
}

template const Loops<double>& loops();

}  // namespace lowrank::LOWRANK_ISA
