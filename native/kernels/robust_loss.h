#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "kernels/elementwise.h"

namespace lowrank {

enum class ConcaveLoss : std::uint8_t { kLsp, kGeman, kLaplace, kMcp, kScad, kL1 };

// See RobustLoss in lib/backend/backend.ts.
template <typename T>
struct RobustLoss {
  ConcaveLoss kind;
  T theta;
  T rounding;
  bool isSigned;
};

// The value and the slope at theta = 1.
template <typename T>
inline std::pair<T, T> unitLoss(ConcaveLoss kind, T a) {
  // Keeps MCP and SCAD rising, so that no weight is 0.
  constexpr T kFloor = 0.05;
  constexpr T kScadEnd = 2.5;
  switch (kind) {
    case ConcaveLoss::kLsp:
      return {std::log1p(a), 1 / (1 + a)};
    case ConcaveLoss::kGeman:
      return {a / (1 + a), 1 / ((1 + a) * (1 + a))};
    case ConcaveLoss::kLaplace:
      return {-std::expm1(-a), std::exp(-a)};
    case ConcaveLoss::kMcp: {
      const T left = std::max(1 - a, T(0));
      return {(1 - left * left) / 2 + kFloor * a, left + kFloor};
    }
    case ConcaveLoss::kScad: {
      const T left = std::max(kScadEnd - a, T(0));
      return {(a <= 1 ? a : (kScadEnd + 1 - left * left / (kScadEnd - 1)) / 2) + kFloor * a,
              std::min(left / (kScadEnd - 1), T(1)) + kFloor};
    }
    default:
      return {a, 1};
  }
}

template <typename T>
T robustLoss(Machine<T> machine, const T* errors, RobustLoss<T> loss, T* slopes,
             std::size_t count) {
  const T bend = loss.rounding > 0 ? unitLoss(loss.kind, T(0)).second / loss.rounding : 0;
  return sumBlocks(machine, count, [=](std::size_t first, std::size_t n) {
    T total = 0;
    for (std::size_t at = first; at < first + n; ++at) {
      const T error = errors[at];
      const T size = std::abs(error);
      // The signs and sizes are random, so a branch on either would be mispredicted.
      const T inside = (loss.rounding - size + std::abs(loss.rounding - size)) / 2;
      const T sign = loss.isSigned ? static_cast<T>((error > 0) - (error < 0)) : 1;
      const auto [value, slope] = unitLoss(loss.kind, size / loss.theta);
      total += loss.theta * value + bend * inside * inside / 2;
      if (slopes != nullptr) slopes[at] = sign * (slope - bend * inside);
    }
    return total;
  });
}

}  // namespace lowrank
