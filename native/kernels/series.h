#pragma once

// The gaps of a Gaussian series. A gap is tied only to those a few rows away, so their precision
// is a band, and its factor and the same band of its inverse cost time in step with the rows.

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/view.h"
#include "runtime/memory.h"

namespace lowrank {

// The upper band of a symmetric matrix with a row for each gap.
template <typename T>
class GapBand {
 public:
  GapBand(View<const T> data, std::size_t lags)
      : places_(findGaps(data)),
        starts_(findStarts(places_, data.cols, lags)),
        entries_(starts_.back()) {
    std::fill_n(entries_.data(), starts_.back(), T(0));
  }

  std::size_t size() const { return places_.size(); }
  // Where gap a lies in the data.
  std::size_t place(std::size_t a) const { return places_[a]; }
  // Entry k of row a is in column a + k.
  T* row(std::size_t a) const { return entries_.data() + starts_[a]; }
  std::size_t length(std::size_t a) const { return starts_[a + 1] - starts_[a]; }
  // The gaps among some consecutive entries of the data.
  Range within(std::size_t from, std::size_t count) const {
    const auto first = [&](std::size_t at) -> std::size_t {
      return std::lower_bound(places_.begin(), places_.end(), at) - places_.begin();
    };
    return {first(from), first(from + count)};
  }

  // Replaces the matrix by the D and L' of L D L', and `x` by the solution of the system.
  bool solve(const Loops<T>& loops, T* x) const {
    for (std::size_t a = 0; a < size(); ++a) {
      T* own = row(a);
      if (own[0] <= 0) return false;
      for (std::size_t k = 1; k < length(a); ++k) {
        const T multiple = own[k] / own[0];
        loops.combine(1, row(a + k), -multiple, own + k, row(a + k), length(a) - k);
        x[a + k] -= multiple * x[a];
        own[k] = multiple;
      }
    }
    for (std::size_t a = size(); a-- > 0;) {
      x[a] = x[a] / row(a)[0] - loops.dot(row(a) + 1, x + a + 1, length(a) - 1);
    }
    return true;
  }

  // Replaces the factor by the band of the inverse (Takahashi, Fagan and Chen, 1973).
  void invert(const Loops<T>& loops) const {
    std::vector<T> product;
    for (std::size_t a = size(); a-- > 0;) {
      T* own = row(a);
      const std::size_t count = length(a);
      product.assign(count, T(0));
      for (std::size_t k = 1; k < count; ++k) {
        T* rest = product.data() + k + 1;
        product[k] -= loops.dot(row(a + k), own + k, count - k);
        loops.combine(1, rest, -own[k], row(a + k) + 1, rest, count - k - 1);
      }
      product[0] = 1 / own[0] - loops.dot(own + 1, product.data() + 1, count - 1);
      std::copy(product.begin(), product.end(), own);
    }
  }

 private:
  static std::vector<std::size_t> findGaps(View<const T> data) {
    std::vector<std::size_t> places;
    for (std::size_t at = 0; at < data.size(); ++at) {
      if (std::isnan(data.data[at])) places.push_back(at);
    }
    return places;
  }

  static std::vector<std::size_t> findStarts(const std::vector<std::size_t>& places,
                                             std::size_t cols, std::size_t lags) {
    std::vector<std::size_t> starts(places.size() + 1);
    for (std::size_t a = 0, end = 0; a < places.size(); ++a) {
      while (end < places.size() && places[end] / cols <= places[a] / cols + lags) ++end;
      starts[a + 1] = starts[a] + end - a;
    }
    return starts;
  }

  std::vector<std::size_t> places_;
  std::vector<std::size_t> starts_;
  Buffer<T> entries_;
};

// See conditionSeries in lib/backend/gap-kernels.ts.
template <typename T>
bool conditionSeries(Machine<T> machine, View<const T> data, View<const T> opening,
                     View<const T> window, T* values, T* variances, View<T> covariance) {
  const Loops<T>& loops = *machine.loops;
  const std::size_t lags = opening.rows / data.cols;
  const GapBand<T> band(data, lags);
  std::copy_n(data.data, data.size(), values);
  std::fill_n(variances, data.size(), T(0));
  std::fill_n(covariance.data, covariance.size(), T(0));
  for (std::size_t a = 0; a < band.size(); ++a) values[band.place(a)] = 0;

  std::vector<T> x(band.size());
  const auto addTerm = [&](View<const T> precision, std::size_t from) {
    const Range gaps = band.within(from, precision.rows);
    for (std::size_t a = gaps.begin; a < gaps.end; ++a) {
      const T* entries = precision.row(band.place(a) - from);
      x[a] -= loops.dot(entries, values + from, precision.cols);
      T* row = band.row(a);
      for (std::size_t b = a; b < gaps.end; ++b) row[b - a] += entries[band.place(b) - from];
    }
  };
  addTerm(opening, 0);
  for (std::size_t t = lags; t < data.rows; ++t) addTerm(window, (t - lags) * data.cols);
  if (!band.solve(loops, x.data())) return false;
  band.invert(loops);

  for (std::size_t a = 0; a < band.size(); ++a) {
    values[band.place(a)] = x[a];
    variances[band.place(a)] = band.row(a)[0];
  }
  for (std::size_t t = lags; t < data.rows; ++t) {
    const std::size_t from = (t - lags) * data.cols;
    const Range gaps = band.within(from, window.rows);
    for (std::size_t a = gaps.begin; a < gaps.end; ++a) {
      T* sums = covariance.row(band.place(a) - from);
      const T* row = band.row(a);
      for (std::size_t b = a; b < gaps.end; ++b) sums[band.place(b) - from] += row[b - a];
    }
  }
  for (std::size_t p = 0; p < covariance.rows; ++p) {
    for (std::size_t q = 0; q < p; ++q) covariance.row(p)[q] = covariance.row(q)[p];
  }
  return true;
}

}  // namespace lowrank
