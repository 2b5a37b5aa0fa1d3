#pragma once

// See maskMotion and temperErrors in lib/backend/vision-kernels.ts.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "kernels/morphology.h"
#include "kernels/rows.h"

namespace lowrank {

template <typename T>
struct Bar {
  T floor;
  T deviations;

  T at(T deviation) const { return std::max(floor, deviations * deviation); }
};

template <typename T>
struct Masking {
  std::size_t width;
  Bar<T> weak;
  Bar<T> strong;
  std::size_t smoothing;
  T rate;
  T* deviations;
  T* limits;
  T* mask;
};

template <typename T>
T rootMeanSquare(const T* x, std::size_t count) {
  if (count == 1) return std::abs(*x);
  return std::sqrt(std::inner_product(x, x + count, x, T(0)) / static_cast<T>(count));
}

template <typename T>
void maskMotion(Machine<T> machine, View<const T> difference, Masking<T> m) {
  if (difference.rows == 0) return;
  BinaryImage image(difference.rows / m.width, m.width);
  std::vector<std::uint8_t> strong(difference.rows);
  std::uint8_t* moving = image.data();
  std::uint8_t* seeds = strong.data();
  // Until the mask is known, its memory holds the sizes.
  forEachRowBlock(machine.threads, difference.rows, 4, [=](Range pixels) {
    for (std::size_t p = pixels.begin; p < pixels.end; ++p) {
      const T size = rootMeanSquare(difference.row(p), difference.cols);
      const T deviation = m.deviations[p];
      const T limit = m.weak.at(deviation);
      m.limits[p] = limit;
      m.mask[p] = std::min(size, limit);
      moving[p] = size > limit;
      seeds[p] = size > m.strong.at(deviation);
    }
  });
  if (m.smoothing > 0) {
    image.filter((m.smoothing + 1) / 2, 0.5);
    image.keepSeeded(seeds);
    image.close(m.smoothing);
    image.fillHoles();
  }
  constexpr T kDeviationPerMean = 1.2533141373155001;
  forEachRowBlock(machine.threads, difference.rows, 4, [=](Range pixels) {
    for (std::size_t p = pixels.begin; p < pixels.end; ++p) {
      const T moves = moving[p];
      m.deviations[p] += (1 - moves) * m.rate * (kDeviationPerMean * m.mask[p] - m.deviations[p]);
      m.mask[p] = moves;
    }
  });
}

template <typename T>
struct Absorption {
  const T* limits;
  const T* mask;
  std::int32_t after;
  T absorbed;
  T covered;
  std::int32_t* runs;
};

template <typename T>
void temperErrors(Machine<T> machine, View<T> errors, Absorption<T> a) {
  forEachRowBlock(machine.threads, errors.rows, 4, [=](Range pixels) {
    for (std::size_t p = pixels.begin; p < pixels.end; ++p) {
      const T limit = a.limits[p];
      const bool isStill = a.mask[p] == 0;
      const std::int32_t run = a.runs[p];
      const bool isDue = run >= a.after;
      a.runs[p] = isStill || isDue ? 0 : run + 1;
      for (T* error = errors.row(p); error != errors.row(p + 1); ++error) {
        if (isStill) {
          *error = std::min(std::max(*error, -limit), limit);
        } else {
          const auto sign = static_cast<T>((*error > 0) - (*error < 0));
          *error = isDue ? a.absorbed * *error : a.covered * sign * limit;
        }
      }
    }
  });
}

}  // namespace lowrank
