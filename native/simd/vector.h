#pragma once

// Portable vectors from the GCC and Clang extension: one source for SSE2, NEON, AVX2 and AVX-512.

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace lowrank::LOWRANK_ISA {

template <typename T>
constexpr std::size_t kLanes = LOWRANK_VECTOR_BYTES / sizeof(T);

template <typename T, std::size_t N>
struct VectorOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
  typedef T Type __attribute__((vector_size(N * sizeof(T))));
};

template <typename T, std::size_t N = kLanes<T>>
using Vector = typename VectorOf<T, N>::Type;

// std::array would put standard-library code into this instruction set (see loops.h).
template <typename V, std::size_t N>
using Registers = V[N];  // NOLINT(modernize-avoid-c-arrays)

template <typename V, typename T>
inline V load(const T* from) {
  V value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <typename V, typename T>
inline void store(T* to, V value) {
  __builtin_memcpy(to, &value, sizeof value);
}

// Adds halves, so that the depth is logarithmic.
template <typename T, std::size_t N = kLanes<T>>
inline T sum(Vector<T, N> value) {
  if constexpr (N == 1) {
    return value[0];
  } else {
    Registers<Vector<T, N / 2>, 2> halves;
    __builtin_memcpy(halves, &value, sizeof value);
    return sum<T, N / 2>(halves[0] + halves[1]);
  }
}

template <typename V>
inline V max(V a, V b) {
  return a > b ? a : b;
}

template <typename V>
inline V min(V a, V b) {
  return a < b ? a : b;
}

template <typename V>
inline V abs(V a) {
  return max(a, -a);
}

// exp(-x) for x >= 0, as 2^-n times a Taylor series on |r| <= ln(2) / 2.
template <typename T>
inline Vector<T> expOfNegative(Vector<T> x) {
  using V = Vector<T>;
  constexpr bool kDouble = sizeof(T) == sizeof(double);
  using Bits = Vector<std::conditional_t<kDouble, std::int64_t, std::int32_t>>;
  constexpr int kMantissaBits = kDouble ? 52 : 23;
  constexpr int kBias = kDouble ? 1023 : 127;
  constexpr T kUnderflow = kDouble ? 708 : 87;
  // Adding this rounds to an integer and leaves that integer in the low bits.
  constexpr T kRounder = static_cast<T>(std::int64_t{3} << (kMantissaBits - 1));

  x = min(x, V{} + kUnderflow);
  const V shifted = x * T(1.4426950408889634) + kRounder;
  const V n = shifted - kRounder;
  const V r = (n * T(0.693359375) - x) - n * T(2.121944400546905827679e-4);
  V series = V{} + 1;
  for (int term = 13; term >= 1; --term) series = series * r * (T(1) / T(term)) + 1;
  const Bits exponent = (kBias - (load<Bits>(&shifted) & 0x7ff)) << kMantissaBits;
  return series * load<V>(&exponent);
}

// log(1 + x) for x in [0, 1], as 2 atanh(x / (2 + x)).
template <typename T>
inline Vector<T> logOnePlus(Vector<T> x) {
  const Vector<T> s = x / (x + 2);
  Vector<T> series{};
  for (int power = 33; power >= 1; power -= 2) series = series * (s * s) + T(2) / T(power);
  return series * s;
}

// log(x) for x >= 1, from its exponent and its mantissa.
template <typename T>
inline Vector<T> logOfAtLeastOne(Vector<T> x) {
  using Integer = std::conditional_t<sizeof(T) == sizeof(double), std::int64_t, std::int32_t>;
  constexpr int kMantissaBits = sizeof(T) == sizeof(double) ? 52 : 23;
  const Vector<T> one = Vector<T>{} + 1;
  const Vector<Integer> exponent =
      (load<Vector<Integer>>(&x) - load<Vector<Integer>>(&one)) >> kMantissaBits;
  const Vector<Integer> mantissa = load<Vector<Integer>>(&x) - (exponent << kMantissaBits);
  return __builtin_convertvector(exponent, Vector<T>) * T(0.6931471805599453) +
         logOnePlus<T>(load<Vector<T>>(&mantissa) - 1);
}

}  // namespace lowrank::LOWRANK_ISA
