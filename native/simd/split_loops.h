#pragma once

#include "simd/elementwise_loops.h"
#include "simd/loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

// The proximal maps of lib/core/shrinkage.ts.
template <typename T>
class Shrinker {
 public:
  explicit Shrinker(const SplitSettings<T>& settings)
      : penalty_(settings.penalty),
        weight_(settings.threshold),
        shape_(settings.shape),
        cutoff_(weight_) {
    if (penalty_ == EntryPenalty::kPower && weight_ > 0) {
      const double least = __builtin_pow(2 * weight_ * (1 - shape_), 1 / (2 - shape_));
      cutoff_ = least + weight_ * shape_ * __builtin_pow(least, shape_ - 1);
    } else if (penalty_ == EntryPenalty::kGeman) {
      cutoff_ = 2 * weight_ <= shape_ * shape_ ? weight_ / shape_
                                               : __builtin_sqrt(2 * weight_) - shape_ / 2;
    }
  }

  Vector<T> operator()(Vector<T> z) const {
    const Vector<T> limit = Vector<T>{} + static_cast<T>(cutoff_);
    Vector<T> shrunk = z - min(max(z, -limit), limit);
    if (penalty_ == EntryPenalty::kAbsolute) return shrunk;
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane) {
      if (shrunk[lane] == 0) continue;
      const double size =
          penalty_ == EntryPenalty::kPower ? power(abs(z[lane])) : geman(abs(z[lane]));
      shrunk[lane] = static_cast<T>(z[lane] < 0 ? -size : size);
    }
    return shrunk;
  }

 private:
  static constexpr int kMaxSteps = 60;

  double power(double z) const {
    double x = z;
    for (int step = 0; step < kMaxSteps; ++step) {
      const double pull = weight_ * shape_ * __builtin_pow(x, shape_ - 2);
      const double change = (x - z + pull * x) / (1 + pull * (shape_ - 1));
      x -= change;
      if (change <= 1e-8 * x) break;
    }
    return x;
  }

  double geman(double z) const {
    double x = z;
    for (int step = 0; step < kMaxSteps; ++step) {
      const double inverse = 1 / (x + shape_);
      const double pull = weight_ * inverse * shape_ * inverse;
      const double change = (x - z + pull) / (1 - 2 * pull * inverse);
      x -= change;
      if (change <= 1e-8 * x) break;
    }
    return x;
  }

  EntryPenalty penalty_;
  double weight_;
  double shape_;
  double cutoff_;
};

// See shrink in lib/backend/backend.ts.
template <typename T>
T shrink(const T* x, const SplitSettings<T>& settings, T* out, std::size_t count) {
  using V = Vector<T>;
  const Shrinker<T> shrinker(settings);
  V total{};
  const auto apply = [&](V z) {
    const V shrunk = shrinker(z);
    V cost = abs(shrunk);
    if (settings.penalty == EntryPenalty::kGeman) cost /= cost + settings.shape;
    for (std::size_t lane = 0; settings.penalty == EntryPenalty::kPower && lane < kLanes<T>;
         ++lane) {
      cost[lane] = static_cast<T>(__builtin_pow(cost[lane], settings.shape));
    }
    total += cost;
    return shrunk;
  };
  std::size_t at = 0;
  for (; at + kLanes<T> <= count; at += kLanes<T>) store(out + at, apply(load<V>(x + at)));
  if (at < count) {
    V rest{};
    __builtin_memcpy(&rest, x + at, (count - at) * sizeof(T));
    rest = apply(rest);
    __builtin_memcpy(out + at, &rest, (count - at) * sizeof(T));
  }
  return sum<T>(total);
}

// See splitStep in lib/backend/backend.ts for the algebra.
template <typename T>
void split(const T* data, const T* lowRank, T* sparse, T* target, std::size_t count,
           const SplitSettings<T>& settings, SplitSums<T>& sums) {
  using V = Vector<T>;
  const Shrinker<T> shrink(settings);
  const T dualStep = settings.dualStep;
  const T carry = settings.carry;
  const bool dualFirst = settings.dualFirst;
  const bool nonNegative = settings.nonNegative;
  V residualSquares{};
  V changeSquares{};
  V multiplierSquares{};
  V absoluteError{};
  forEachChunk<T>(
      count, [&](auto chunk) __attribute__((always_inline)) {
        const V entry = chunk.read(data);
        const V x = isNumber(entry) ? entry : V{};
        const V oldSparse = chunk.read(sparse);
        const V error = x - chunk.read(lowRank);
        V multiplier = chunk.read(target) + oldSparse - x;
        V residual = error - oldSparse;
        if (dualFirst) multiplier += dualStep * residual;
        const V shifted = error + (dualFirst ? carry * multiplier : multiplier);
        V newSparse = isNumber(entry) ? shrink(shifted) : shifted;
        if (nonNegative) newSparse = min(newSparse, x);
        if (!dualFirst) {
          residual = error - newSparse;
          multiplier += dualStep * residual;
        }
        chunk.write(sparse, newSparse);
        chunk.write(target, x - newSparse + carry * multiplier);
        residualSquares += residual * residual;
        changeSquares += (newSparse - oldSparse) * (newSparse - oldSparse);
        multiplierSquares += multiplier * multiplier;
        absoluteError += isNumber(entry) ? abs(error) : V{};
      });
  sums.residualSquares += sum<T>(residualSquares);
  sums.changeSquares += sum<T>(changeSquares);
  sums.multiplierSquares += sum<T>(multiplierSquares);
  sums.absoluteError += sum<T>(absoluteError);
}

}  // namespace lowrank::LOWRANK_ISA
