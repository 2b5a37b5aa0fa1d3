#pragma once

#include "simd/loops.h"
#include "simd/vector.h"

namespace lowrank::LOWRANK_ISA {

// One row of a panel, held in registers.
template <typename T, std::size_t Width>
struct Row {
  static constexpr std::size_t kEvenLanes = Width & (~Width + 1);
  static constexpr std::size_t kPartLanes = kEvenLanes < kLanes<T> ? kEvenLanes : kLanes<T>;
  static constexpr std::size_t kParts = Width / kPartLanes;
  using Part = Vector<T, kPartLanes>;

  Registers<Part, kParts> parts{};

  static Row padded(const T* from, std::size_t cols) {
    Registers<T, Width> entries{};
    for (std::size_t j = 0; j < Width; ++j) entries[j] = j < cols ? from[j] : T(0);
    Row row;
    for (std::size_t p = 0; p < kParts; ++p) row.parts[p] = load<Part>(entries + p * kPartLanes);
    return row;
  }

  void addScaled(T weight, const T* from) {
    for (std::size_t p = 0; p < kParts; ++p) parts[p] += weight * load<Part>(from + p * kPartLanes);
  }

  void addScaledTo(T weight, T* to) const {
    for (std::size_t p = 0; p < kParts; ++p) {
      store(to + p * kPartLanes, load<Part>(to + p * kPartLanes) + weight * parts[p]);
    }
  }

  T dot(const T* other) const {
    Part products = parts[0] * load<Part>(other);
    for (std::size_t p = 1; p < kParts; ++p) {
      products += parts[p] * load<Part>(other + p * kPartLanes);
    }
    return sum<T, kPartLanes>(products);
  }
};

// Indices may sit in shared memory that another thread rewrites, so each is read once and checked.
// A negative one wraps to a value that fails the check.
inline std::size_t readIndex(const std::int32_t* from) { return static_cast<std::uint32_t>(*from); }

template <typename T>
inline Range entriesOf(const Csr<T>& a, std::size_t row) {
  return {readIndex(a.rowStart + row), readIndex(a.rowStart + row + 1)};
}

template <typename T, std::size_t Width>
bool gatherRows(const Csr<T> a, Range rows, const T* x, T alpha, T beta, Strip<T> out) {
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    const Range entries = entriesOf(a, i);
    if (entries.end > a.count) return false;
    // Two running sums hide the latency of the multiply-add.
    Row<T, Width> even;
    Row<T, Width> odd;
    std::size_t p = entries.begin;
    for (; p + 1 < entries.end; p += 2) {
      const std::size_t first = readIndex(a.colIndex + p);
      const std::size_t second = readIndex(a.colIndex + p + 1);
      if (first >= a.cols || second >= a.cols) return false;
      even.addScaled(a.values[p], x + first * Width);
      odd.addScaled(a.values[p + 1], x + second * Width);
    }
    if (p < entries.end) {
      const std::size_t last = readIndex(a.colIndex + p);
      if (last >= a.cols) return false;
      even.addScaled(a.values[p], x + last * Width);
    }
    Registers<T, Width> total{};
    even.addScaledTo(alpha, total);
    odd.addScaledTo(alpha, total);
    T* to = out.data + i * out.stride;
    if (beta == 0) {
      for (std::size_t j = 0; j < out.cols; ++j) to[j] = total[j];
    } else {
      for (std::size_t j = 0; j < out.cols; ++j) to[j] = total[j] + beta * to[j];
    }
  }
  return true;
}

template <typename T, std::size_t Width>
bool scatterRows(const Csr<T> a, Range rows, Strip<const T> x, T* sums) {
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    const Range entries = entriesOf(a, i);
    if (entries.end > a.count) return false;
    if (entries.begin >= entries.end) continue;
    const auto row = Row<T, Width>::padded(x.data + i * x.stride, x.cols);
    for (std::size_t p = entries.begin; p < entries.end; ++p) {
      const std::size_t j = readIndex(a.colIndex + p);
      if (j >= a.cols) return false;
      row.addScaledTo(a.values[p], sums + j * Width);
    }
  }
  return true;
}

template <typename T, std::size_t Width>
bool sampleRows(const Csr<T> a, Range rows, Strip<const T> left, const T* right, bool add, T* out) {
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    const Range entries = entriesOf(a, i);
    if (entries.end > a.count) return false;
    if (entries.begin >= entries.end) continue;
    const auto row = Row<T, Width>::padded(left.data + i * left.stride, left.cols);
    for (std::size_t p = entries.begin; p < entries.end; ++p) {
      const std::size_t j = readIndex(a.colIndex + p);
      if (j >= a.cols) return false;
      const T value = row.dot(right + j * Width);
      out[p] = add ? out[p] + value : value;
    }
  }
  return true;
}

template <std::size_t N>
struct Constant {
  static constexpr std::size_t kValue = N;
};

// The cases are kPanelWidths in kernels/sparse.h.
template <typename Run>
bool withWidth(std::size_t width, Run run) {
  switch (width) {
    case 1:
      return run(Constant<1>{});
    case 2:
      return run(Constant<2>{});
    case 4:
      return run(Constant<4>{});
    case 8:
      return run(Constant<8>{});
    case 16:
      return run(Constant<16>{});
    case 24:
      return run(Constant<24>{});
    case 32:
      return run(Constant<32>{});
    default:
      return false;
  }
}

template <typename T>
bool gather(const Csr<T>& a, Range rows, Panel<const T> x, T alpha, T beta, Strip<T> out) {
  return withWidth(x.width, [&](auto width) {
    return gatherRows<T, decltype(width)::kValue>(a, rows, x.data, alpha, beta, out);
  });
}

template <typename T>
bool scatter(const Csr<T>& a, Range rows, Strip<const T> x, Panel<T> sums) {
  return withWidth(sums.width, [&](auto width) {
    return scatterRows<T, decltype(width)::kValue>(a, rows, x, sums.data);
  });
}

template <typename T>
bool sample(const Csr<T>& a, Range rows, Strip<const T> left, Panel<const T> right, bool add,
            T* out) {
  return withWidth(right.width, [&](auto width) {
    return sampleRows<T, decltype(width)::kValue>(a, rows, left, right.data, add, out);
  });
}

// See multiplyRows in lib/backend/backend.ts.
template <typename T>
bool multiplyRows(Strip<const T> factor, std::size_t rows, RowPicks picks, Range entries, T* out) {
  using V = Vector<T>;
  constexpr std::size_t kMostModes = 32;
  Registers<const T*, kMostModes> picked;
  if (picks.depth == 0 || picks.depth > kMostModes) return false;
  for (std::size_t p = entries.begin; p < entries.end; ++p) {
    for (std::size_t d = 0; d < picks.depth; ++d) {
      const std::size_t j = readIndex(picks.rows + p * picks.depth + d);
      if (j >= rows) return false;
      picked[d] = factor.data + j * factor.stride;
    }
    V sums{};
    std::size_t at = 0;
    for (; at + kLanes<T> <= factor.cols; at += kLanes<T>) {
      V product = load<V>(picked[0] + at);
      for (std::size_t d = 1; d < picks.depth; ++d) product *= load<V>(picked[d] + at);
      sums += product;
    }
    T total = sum<T>(sums);
    for (; at < factor.cols; ++at) {
      T product = picked[0][at];
      for (std::size_t d = 1; d < picks.depth; ++d) product *= picked[d][at];
      total += product;
    }
    out[p] = total;
  }
  return true;
}

}  // namespace lowrank::LOWRANK_ISA
