#pragma once

// Reads the lines of ratings that leave nothing to judge; see readPlainLines in
// lib/backend/backend.ts.

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

#include "kernels/view.h"
#include "runtime/thread_pool.h"

namespace lowrank {

struct LineLayout {
  std::string delimiter;
  std::size_t fields;
  std::size_t rowField;
  std::size_t colField;
  std::size_t valueField;
  bool hasPoint;
};

template <typename T>
struct LineOutputs {
  std::int32_t* rowIds;
  std::int32_t* colIds;
  T* values;
  std::size_t capacity;
};

// Every read is checked against the end, whatever another thread writes into the text.
class LineReader {
 public:
  LineReader(const char* begin, const char* end, const LineLayout& layout)
      : at_(begin), end_(end), layout_(layout) {}

  template <typename T>
  bool readLine(std::int32_t& row, std::int32_t& col, T& value) {
    for (std::size_t field = 0; field < layout_.fields; ++field) {
      for (std::size_t k = 0; field > 0 && k < layout_.delimiter.size(); ++k) {
        if (!skip(layout_.delimiter[k])) return false;
      }
      const bool isPlain = field == layout_.rowField     ? readId(row)
                           : field == layout_.colField   ? readId(col)
                           : field == layout_.valueField ? readValue(value)
                                                         : skipField();
      if (!isPlain) return false;
    }
    skip('\r');
    return skip('\n');
  }

 private:
  static constexpr std::size_t kIdDigits = 7;
  // This many digits, and ten to this power, are exact in a double.
  static constexpr std::size_t kExactDigits = 15;

  bool skip(char byte) {
    const bool found = at_ < end_ && *at_ == byte;
    at_ += static_cast<int>(found);
    return found;
  }

  // Appends digits to `number`, and returns how many.
  std::size_t readDigits(std::uint64_t& number) {
    const char* first = at_;
    for (; at_ < end_; ++at_) {
      const auto digit = static_cast<std::uint8_t>(*at_ - '0');
      if (digit > 9) break;
      number = 10 * number + digit;
    }
    return at_ - first;
  }

  bool readId(std::int32_t& id) {
    const char* first = at_;
    std::uint64_t number = 0;
    const std::size_t digits = readDigits(number);
    id = static_cast<std::int32_t>(number);
    return digits == 1 || (digits > 1 && digits <= kIdDigits && *first != '0');
  }

  template <typename T>
  bool readValue(T& value) {
    static constexpr std::array<double, kExactDigits + 1> kPowers = {
        1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    [[maybe_unused]] const char* first = at_;
    const bool isNegative = skip('-');
    std::uint64_t number = 0;
    const std::size_t whole = readDigits(number);
    const std::size_t places = layout_.hasPoint && skip('.') ? readDigits(number) : 0;
    if (whole == 0) return false;
    const bool hasExponent = skip('e') || skip('E');
    if (!hasExponent && whole + places <= kExactDigits) {
      const double size = static_cast<double>(number) / kPowers[places];
      value = static_cast<T>(isNegative ? -size : size);
      return true;
    }
#ifdef __cpp_lib_to_chars
    if (hasExponent && !skip('-')) skip('+');
    if (hasExponent && readDigits(number) == 0) return false;
    const std::from_chars_result result = std::from_chars(first, at_, value);
    return result.ec == std::errc{} && result.ptr == at_;
#else
    return false;
#endif
  }

  // A number, a date or a word.
  bool skipField() {
    const char* first = at_;
    while (at_ < end_ && *at_ != layout_.delimiter[0] &&
           (static_cast<signed char>(*at_) >= '-' || (*at_ == ' ' && at_ > first))) {
      ++at_;
    }
    return at_ > first;
  }

  const char* at_;
  const char* end_;
  const LineLayout& layout_;
};

// The number of lines, or 0 unless all are plain and fit.
template <typename T>
std::size_t readPlainLines(Machine<T> machine, const char* text, std::size_t size,
                           const LineLayout& layout, LineOutputs<T> out) {
  if (size == 0 || text[size - 1] != '\n') return 0;
  const Partition shares(size, std::size_t{1} << 16);
  std::vector<const char*> cuts(shares.parts() + 1, text);
  for (std::size_t part = 0; part < shares.parts(); ++part) {
    const char* from = std::max(cuts[part], text + shares[part].end - 1);
    cuts[part + 1] = std::min(std::find(from, text + size, '\n'), text + size - 1) + 1;
  }
  std::vector<std::size_t> starts(cuts.size());
  parallelFor(machine.threads, shares.parts(), [&](std::size_t part, std::size_t) {
    starts[part + 1] = std::count(cuts[part], cuts[part + 1], '\n');
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  if (starts.back() > out.capacity) return 0;

  std::atomic<bool> isPlain{true};
  parallelFor(machine.threads, shares.parts(), [&](std::size_t part, std::size_t) {
    LineReader reader(cuts[part], cuts[part + 1], layout);
    for (std::size_t line = starts[part]; line < starts[part + 1] && isPlain; ++line) {
      if (!reader.readLine(out.rowIds[line], out.colIds[line], out.values[line])) isPlain = false;
    }
  });
  return isPlain ? starts.back() : 0;
}

}  // namespace lowrank
