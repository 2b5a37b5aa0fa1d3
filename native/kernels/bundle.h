#pragma once

// See reduceBundle in lib/backend/vision-kernels.ts.

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "kernels/sparse.h"

namespace lowrank {

template <typename T>
struct Bundle {
  Csr<T> seen;
  const T* places;
  const T* cameras;
  const T* points;
  T scale;
  T damping;
  T* system;
  T* pull;
  T* shifts;
  T* couplings;
};

// One task's part of the cameras' system.
template <typename T>
class BundleShare {
 public:
  explicit BundleShare(const Bundle<T>& bundle)
      : b_(bundle), size_(6 * bundle.seen.cols), sums_((size_ + 2) * size_) {}

  // The rows of the system, then the pull, then the diagonal before any point was eliminated.
  const std::vector<T>& sums() const { return sums_; }

  void addPoint(std::size_t point) {
    const std::size_t first = static_cast<std::uint32_t>(b_.seen.rowStart[point]);
    const std::size_t end = static_cast<std::uint32_t>(b_.seen.rowStart[point + 1]);
    requireValidIndices(first <= end && end <= b_.seen.count);
    T* shift = b_.shifts + 3 * point;
    T* couplings = b_.couplings + 18 * first;
    std::fill_n(shift, 3, T(0));
    std::fill_n(couplings, 18 * (end - first), T(0));
    squares_ = {};
    views_.clear();
    for (std::size_t sighting = first; sighting < end; ++sighting) addSighting(point, sighting);

    findInverseRoot();
    applyRoot(false, shift, 1);
    for (std::size_t s = 0; s < views_.size(); ++s) {
      applyRoot(false, couplings + 18 * s, 6);
      eliminate(s, couplings, shift);
    }
    applyRoot(true, shift, 1);
    for (std::size_t s = 0; s < views_.size(); ++s) applyRoot(true, couplings + 18 * s, 6);
  }

 private:
  using Triple = std::array<T, 3>;

  T* row(std::size_t index) { return sums_.data() + index * size_; }

  void addSighting(std::size_t point, std::size_t sighting) {
    const std::size_t view = static_cast<std::uint32_t>(b_.seen.colIndex[sighting]);
    requireValidIndices(view < b_.seen.cols);
    views_.push_back(view);
    const T* m = b_.cameras + 12 * view;
    Triple offset{};
    Triple image{};
    for (std::size_t k = 0; k < 3; ++k) offset[k] = b_.points[3 * point + k] - m[9 + k];
    for (std::size_t k = 0; k < 9; ++k) image[k / 3] += m[k] * offset[k % 3];
    if (image[2] == 0) return;
    const std::array<T, 2> errors{b_.places[2 * sighting] - image[0] / image[2],
                                  b_.places[2 * sighting + 1] - image[1] / image[2]};
    const T weight =
        b_.scale / std::sqrt(b_.scale * b_.scale + errors[0] * errors[0] + errors[1] * errors[1]);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      // By the camera's turn, then its move. Moving the point undoes that move.
      std::array<T, 6> slope{};
      for (std::size_t k = 0; k < 3; ++k)
        slope[3 + k] = (m[6 + k] * (image[axis] / image[2]) - m[3 * axis + k]) * weight / image[2];
      for (std::size_t k = 0; k < 3; ++k) {
        slope[k] = slope[3 + (k + 2) % 3] * offset[(k + 1) % 3] -
                   slope[3 + (k + 1) % 3] * offset[(k + 2) % 3];
      }
      const T error = weight * errors[axis];
      for (std::size_t a = 0, at = 6 * view; a < 6; ++a) {
        for (std::size_t c = 0; c < 6; ++c) row(at + a)[at + c] += slope[a] * slope[c];
        row(size_)[at + a] += slope[a] * error;
        row(size_ + 1)[at + a] += slope[a] * slope[a];
      }
      for (std::size_t i = 0; i < 3; ++i) {
        b_.shifts[3 * point + i] -= slope[3 + i] * error;
        for (std::size_t j = 0; j < 3; ++j) squares_[3 * i + j] += slope[3 + i] * slope[3 + j];
        for (std::size_t a = 0; a < 6; ++a)
          b_.couplings[18 * sighting + 6 * i + a] -= slope[3 + i] * slope[a];
      }
    }
  }

  // Of the Cholesky factor of the point's damped system, or zeros where that has none.
  void findInverseRoot() {
    const auto pivot = [&](std::size_t k) {
      return squares_[4 * k] == 0 ? 1 : (1 + b_.damping) * squares_[4 * k];
    };
    const T a = std::sqrt(pivot(0));
    const T b = squares_[3] / a;
    const T d = squares_[6] / a;
    const T c = std::sqrt(pivot(1) - b * b);
    const T e = (squares_[7] - d * b) / c;
    const T f = std::sqrt(pivot(2) - d * d - e * e);
    root_ = {1 / a,        0,    0, -b / (a * c), 1 / c, 0, (b * e - c * d) / (a * c * f),
             -e / (c * f), 1 / f};
    if (!(f > 0)) root_ = {};
  }

  void applyRoot(bool transposed, T* block, std::size_t cols) const {
    const std::size_t down = transposed ? 1 : 3;
    const std::size_t across = transposed ? 3 : 1;
    for (std::size_t j = 0; j < cols; ++j) {
      const Triple x{block[j], block[cols + j], block[2 * cols + j]};
      for (std::size_t i = 0; i < 3; ++i) {
        const T* r = root_.data() + i * down;
        block[i * cols + j] = r[0] * x[0] + r[across] * x[1] + r[2 * across] * x[2];
      }
    }
  }

  // Takes off what the point absorbs between sighting s and each one up to it.
  void eliminate(std::size_t s, const T* couplings, const T* shift) {
    for (std::size_t a = 0; a < 6; ++a) {
      const Triple y{couplings[18 * s + a], couplings[18 * s + 6 + a], couplings[18 * s + 12 + a]};
      const std::size_t at = 6 * views_[s] + a;
      row(size_)[at] -= y[0] * shift[0] + y[1] * shift[1] + y[2] * shift[2];
      for (std::size_t t = 0; t <= s; ++t) {
        const T* __restrict other = couplings + 18 * t;
        T* __restrict to = row(at) + 6 * views_[t];
        for (std::size_t c = 0; c < 6; ++c)
          to[c] -= y[0] * other[c] + y[1] * other[6 + c] + y[2] * other[12 + c];
      }
    }
  }

  const Bundle<T>& b_;
  std::size_t size_;
  std::vector<T> sums_;
  std::vector<std::size_t> views_;
  std::array<T, 9> squares_{};
  std::array<T, 9> root_{};
};

template <typename T>
void reduceBundle(Machine<T> machine, const Bundle<T>& bundle) {
  const std::size_t size = 6 * bundle.seen.cols;
  // Each task has a system of its own, so a large one gets fewer tasks.
  const std::vector<Range> parts = balanceRows(bundle.seen, size <= 600 ? 8 : 2);
  std::vector<BundleShare<T>> shares(parts.size(), BundleShare<T>(bundle));
  parallelFor(machine.threads, parts.size(), [&](std::size_t part, std::size_t) {
    for (std::size_t point = parts[part].begin; point < parts[part].end; ++point)
      shares[part].addPoint(point);
  });
  const auto totalAt = [&](std::size_t i, std::size_t j) {
    T total = 0;
    for (const BundleShare<T>& share : shares) total += share.sums()[i * size + j];
    return total;
  };
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) bundle.system[i * size + j] = j <= i ? totalAt(i, j) : 0;
    const T ridge = bundle.damping * totalAt(size + 1, i);
    bundle.system[i * size + i] += ridge == 0 ? 1 : ridge;
    bundle.pull[i] = totalAt(size, i);
  }
}

}  // namespace lowrank
