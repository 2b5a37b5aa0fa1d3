#pragma once

// Robust regression of each pixel on three columns. A lane is a pixel, so the 3 x 3 algebra is as
// wide as the sums, and a vector of pixels stays in the first cache for all its rounds.

#include "simd/loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

template <typename T>
struct PixelSystem {
  using V = Vector<T>;
  V xx, xy{}, xz{}, yy, yz{}, zz, bx{}, by{}, bz{};

  explicit PixelSystem(T ridge) : xx(V{} + ridge), yy(xx), zz(xx) {}

  void add(const T* light, V weight, V value) {
    const V x = weight * light[0];
    const V y = weight * light[1];
    const V z = weight * light[2];
    xx += x * light[0];
    xy += x * light[1];
    xz += x * light[2];
    yy += y * light[1];
    yz += y * light[2];
    zz += z * light[2];
    bx += x * value;
    by += y * value;
    bz += z * value;
  }
};

// The system as L D L', and its solution.
template <typename T>
struct PixelSolution {
  using V = Vector<T>;
  V first, yx, zx, second, zy, third, x, y, z;

  // Rounding can take a pivot under the ridge, which bounds it in truth.
  PixelSolution(const PixelSystem<T>& s, T ridge)
      : first(1 / s.xx),
        yx(s.xy * first),
        zx(s.xz * first),
        second(1 / max(s.yy - yx * s.xy, V{} + ridge)),
        zy((s.yz - zx * s.xy) * second),
        third(1 / max(s.zz - zx * s.xz - zy * (s.yz - zx * s.xy), V{} + ridge)) {
    const V middle = s.by - yx * s.bx;
    z = (s.bz - zx * s.bx - zy * middle) * third;
    y = middle * second - zy * z;
    x = s.bx * first - yx * y - zx * z;
  }

  V leverage(const T* light) const {
    const V middle = light[1] - yx * light[0];
    const V last = light[2] - zx * light[0] - zy * middle;
    return first * (light[0] * light[0]) + second * middle * middle + third * last * last;
  }
};

template <typename T>
inline Vector<T> loadPixels(const T* from, std::size_t count) {
  if (count == kLanes<T>) return load<Vector<T>>(from);
  Vector<T> part{};
  __builtin_memcpy(&part, from, count * sizeof(T));
  return part;
}

template <typename T>
inline void storePixels(T* to, Vector<T> part, std::size_t count) {
  if (count == kLanes<T>) return store(to, part);
  __builtin_memcpy(to, &part, count * sizeof(T));
}

// `lanes` has four vectors for each light: the value, 1 where it is usable, its variance and its
// weight.
template <typename T, bool IsBayesian>
inline PixelSolution<T> reweighPixels(const LitPixels<T>& p, PixelSystem<T> system, T* lanes) {
  using V = Vector<T>;
  constexpr std::size_t kStep = kLanes<T>;
  const T lambda = p.lambda;
  for (std::size_t round = 0; round < p.rounds; ++round) {
    const PixelSolution<T> fit(system, p.ridge);
    system = PixelSystem<T>(p.ridge);
    const T* light = p.lights;
    for (T* at = lanes; at < lanes + 4 * kStep * p.count; at += 4 * kStep, light += 3) {
      const V value = load<V>(at);
      const V error = value - fit.x * light[0] - fit.y * light[1] - fit.z * light[2];
      V variance = max(abs(error) - lambda, V{});
      if constexpr (IsBayesian) {
        const V share = load<V>(at + 2 * kStep) * load<V>(at + 3 * kStep);
        variance = share * (lambda + share * (error * error + fit.leverage(light)));
      }
      const V weight = load<V>(at + kStep) / (variance + lambda);
      store(at + 2 * kStep, variance);
      store(at + 3 * kStep, weight);
      system.add(light, weight, value);
    }
  }
  return {system, p.ridge};
}

// See fitPixels in lib/backend/vision-kernels.ts.
template <typename T>
T fitPixels(const LitPixels<T>& p, Range pixels, T* scratch) {
  using V = Vector<T>;
  constexpr std::size_t kStep = kLanes<T>;
  T total = 0;
  for (std::size_t first = pixels.begin; first < pixels.end; first += kStep) {
    const std::size_t count = min(kStep, pixels.end - first);
    PixelSystem<T> system(p.ridge);
    for (std::size_t k = 0; k < p.count; ++k) {
      const V given = loadPixels(p.values + k * p.pixels + first, count);
      const V variance = loadPixels(p.variances + k * p.pixels + first, count);
      // False for NaN.
      const auto isUsable = abs(given) >= 0;
      const V value = isUsable ? given : V{};
      const V usable = isUsable ? V{} + 1 : V{};
      const V weight = usable / (variance + p.lambda);
      T* at = scratch + 4 * kStep * k;
      store(at, value);
      store(at + kStep, usable);
      store(at + 2 * kStep, variance);
      store(at + 3 * kStep, weight);
      system.add(p.lights + 3 * k, weight, value);
    }
    const PixelSolution<T> fit = p.isBayesian ? reweighPixels<T, true>(p, system, scratch)
                                              : reweighPixels<T, false>(p, system, scratch);
    for (std::size_t k = 0; k < p.count; ++k) {
      storePixels(p.variances + k * p.pixels + first, load<V>(scratch + (4 * k + 2) * kStep),
                  count);
    }
    const Registers<V, 3> found = {fit.x, fit.y, fit.z};
    V moved{};
    V size{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      T* x = p.x + axis * p.pixels + first;
      const V last = loadPixels(x, count);
      moved += abs(found[axis] - last);
      size += max(abs(found[axis]), abs(last));
      storePixels(x, found[axis], count);
    }
    total += sum<T>(size > 0 ? moved / size : V{});
  }
  return total;
}

}  // namespace lowrank::LOWRANK_ISA
