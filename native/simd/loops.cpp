#include "simd/loops.h"

#include "simd/dense_loops.h"
#include "simd/elementwise_loops.h"
#include "simd/mixture_loops.h"
#include "simd/pixel_loops.h"
#include "simd/reweight_loops.h"
#include "simd/row_system_loops.h"
#include "simd/sparse_loops.h"
#include "simd/split_loops.h"

namespace lowrank::LOWRANK_ISA {

template <typename T>
const Loops<T>& loops() {
  static constexpr Loops<T> kTable = {
      kLanes<T>,       denseProduct<T>, gather<T>,    scatter<T>,       sample<T>,    solveRows<T>,
      multiplyRows<T>, reweightRows<T>, fitPixels<T>, conditionRows<T>, summarize<T>, dot<T>,
      combine<T>,      multiply<T>,     clamp<T>,     loss<T>,          shrink<T>,    split<T>};
  return kTable;
}

template const Loops<double>& loops();

}  // namespace lowrank::LOWRANK_ISA
