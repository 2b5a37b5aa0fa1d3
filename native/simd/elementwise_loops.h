#pragma once

#include "simd/loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

// A vector's worth of positions in some arrays.
template <typename T>
struct FullChunk {
  std::size_t at;
  Vector<T> read(const T* from) const { return load<Vector<T>>(from + at); }
  void write(T* to, Vector<T> value) const { store(to + at, value); }
  Vector<T> trim(Vector<T> value) const { return value; }
};

// The last few positions; the spare lanes read as zero.
template <typename T>
struct TailChunk {
  std::size_t at;
  std::size_t count;
  Vector<T> read(const T* from) const {
    Vector<T> value{};
    for (std::size_t lane = 0; lane < count; ++lane) value[lane] = from[at + lane];
    return value;
  }
  void write(T* to, Vector<T> value) const {
    for (std::size_t lane = 0; lane < count; ++lane) to[at + lane] = value[lane];
  }
  Vector<T> trim(Vector<T> value) const {
    for (std::size_t lane = count; lane < kLanes<T>; ++lane) value[lane] = 0;
    return value;
  }
};

template <typename T, typename Body>
inline void forEachChunk(std::size_t count, Body body) {
  std::size_t at = 0;
  for (; at + kLanes<T> <= count; at += kLanes<T>) body(FullChunk<T>{at});
  if (at < count) body(TailChunk<T>{at, count - at});
}

template <typename V>
inline auto isNumber(V x) {
  return x == x;  // NOLINT(misc-redundant-expression): false for NaN
}

template <typename T>
Summary<T> summarize(const T* x, std::size_t count) {
  using V = Vector<T>;
  V squares{};
  V magnitudes{};
  V largest{};
  V missing{};
  forEachChunk<T>(count, [&](auto chunk) {
    const V value = chunk.read(x);
    const V magnitude = isNumber(value) ? abs(value) : V{};
    squares += magnitude * magnitude;
    magnitudes += magnitude;
    largest = max(largest, magnitude);
    missing += isNumber(value) ? V{} : V{} + 1;
  });
  T maxAbs = 0;
  for (std::size_t lane = 0; lane < kLanes<T>; ++lane) maxAbs = max<T>(largest[lane], maxAbs);
  return {sum<T>(squares), sum<T>(magnitudes), maxAbs, static_cast<std::size_t>(sum<T>(missing))};
}

template <typename T>
T dot(const T* x, const T* y, std::size_t count) {
  Vector<T> products{};
  forEachChunk<T>(count, [&](auto chunk) { products += chunk.read(x) * chunk.read(y); });
  return sum<T>(products);
}

template <typename T>
T combine(T a, const T* x, T b, const T* y, T* out, std::size_t count) {
  Vector<T> squares{};
  forEachChunk<T>(count, [&](auto chunk) {
    const Vector<T> value = a * chunk.read(x) + b * chunk.read(y);
    if (out != nullptr) chunk.write(out, value);
    squares += value * value;
  });
  return sum<T>(squares);
}

template <typename T>
void multiply(const T* x, const T* y, T* out, std::size_t count) {
  forEachChunk<T>(count, [&](auto chunk) { chunk.write(out, chunk.read(x) * chunk.read(y)); });
}

template <typename T>
void clamp(const T* x, const T* bounds, T* out, std::size_t count) {
  forEachChunk<T>(count, [&](auto chunk) {
    const Vector<T> bound = chunk.read(bounds);
    chunk.write(out, min(bound, max(-bound, chunk.read(x))));
  });
}

// -log Phi(z) for the standard normal, and phi(z) / Phi(z) in `hazard`.
inline double probit(double z, double& hazard) {
  constexpr double kPeak = 0.3989422804014327;
  constexpr double kRootHalf = 0.7071067811865476;
  if (z < -20) {
    // erfc underflows not far beyond; Laplace's continued fraction is exact here.
    hazard = -z;
    for (int n = 12; n >= 1; --n) hazard = n / hazard - z;
    return z * z / 2 + __builtin_log(hazard / kPeak);
  }
  const double tail = __builtin_erfc(abs(z) * kRootHalf) / 2;
  hazard = kPeak * __builtin_exp(-z * z / 2) / (z < 0 ? tail : 1 - tail);
  return z < 0 ? -__builtin_log(tail) : -__builtin_log1p(-tail);
}

template <typename T, Loss Kind>
inline Vector<T> lossAndSlope(Vector<T> predicted, Vector<T> observed, Vector<T>& slope) {
  using V = Vector<T>;
  if constexpr (Kind == Loss::kSquare) {
    slope = predicted - observed;
    return T(0.5) * slope * slope;
  } else if constexpr (Kind == Loss::kSquaredHinge) {
    const V shortfall = max(1 - predicted * observed, V{});
    slope = -2 * observed * shortfall;
    return shortfall * shortfall;
  } else if constexpr (Kind == Loss::kProbit) {
    V values{};
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane) {
      double hazard = 0;
      values[lane] = static_cast<T>(probit(predicted[lane] * observed[lane], hazard));
      slope[lane] = -observed[lane] * static_cast<T>(hazard);
    }
    return values;
  } else {
    const V margin = predicted * observed;
    const V decay = expOfNegative<T>(abs(margin));
    slope = -observed * (margin > 0 ? decay : V{} + 1) / (decay + 1);
    return logOnePlus<T>(decay) + max(-margin, V{});
  }
}

template <typename T, Loss Kind>
T sumLoss(const T* predicted, const T* observed, T* slope, std::size_t count) {
  Vector<T> total{};
  forEachChunk<T>(count, [&](auto chunk) {
    Vector<T> derivative{};
    total +=
        chunk.trim(lossAndSlope<T, Kind>(chunk.read(predicted), chunk.read(observed), derivative));
    if (slope != nullptr) chunk.write(slope, derivative);
  });
  return sum<T>(total);
}

template <typename T>
T loss(Loss kind, const T* predicted, const T* observed, T* slope, std::size_t count) {
  if (kind == Loss::kSquare) return sumLoss<T, Loss::kSquare>(predicted, observed, slope, count);
  if (kind == Loss::kProbit) return sumLoss<T, Loss::kProbit>(predicted, observed, slope, count);
  if (kind == Loss::kLogistic) {
    return sumLoss<T, Loss::kLogistic>(predicted, observed, slope, count);
  }
  return sumLoss<T, Loss::kSquaredHinge>(predicted, observed, slope, count);
}

}  // namespace lowrank::LOWRANK_ISA
