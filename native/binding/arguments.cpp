#include "binding/arguments.h"

#include <cmath>
#include <limits>

#include "runtime/error.h"
#include "runtime/memory.h"

namespace lowrank::binding {
namespace {

constexpr auto kMaxSize = std::numeric_limits<std::int32_t>::max();

[[noreturn]] void refuse(const char* name, const std::string& problem) {
  throw Error("INVALID_INPUT", name + (" " + problem));
}

struct ArrayKind {
  napi_typedarray_type type;
  const char* problem;
};

constexpr ArrayKind kindOf(double) { return {napi_float64_array, "must be a Float64Array"}; }
constexpr ArrayKind kindOf(std::int32_t) { return {napi_int32_array, "must be an Int32Array"}; }
constexpr ArrayKind kindOf(char) { return {napi_uint8_array, "must be a Uint8Array"}; }

}  // namespace

void requireSize(const std::string& what, std::size_t actual, std::size_t expected) {
  if (actual != expected) {
    throw Error("SHAPE_MISMATCH",
                what + " must be " + std::to_string(expected) + ", got " + std::to_string(actual));
  }
}

double Arguments::number(const char* name) {
  const Napi::Value value = next();
  if (!value.IsNumber()) refuse(name, "must be a number");
  return value.As<Napi::Number>().DoubleValue();
}

bool Arguments::flag(const char* name) {
  const Napi::Value value = next();
  if (!value.IsBoolean()) refuse(name, "must be true or false");
  return value.As<Napi::Boolean>().Value();
}

std::string Arguments::text(const char* name) {
  const Napi::Value value = next();
  if (!value.IsString()) refuse(name, "must be a string");
  return value.As<Napi::String>().Utf8Value();
}

std::size_t Arguments::choice(const char* name, std::initializer_list<const char*> names) {
  const std::string given = text(name);
  std::string all;
  for (std::size_t place = 0; place < names.size(); ++place) {
    if (given == names.begin()[place]) return place;
    all += std::string(place == 0 ? "" : ", ") + names.begin()[place];
  }
  throw Error("INVALID_INPUT", std::string(name) + " must be one of " + all);
}

std::size_t Arguments::size(const char* name) {
  const double value = number(name);
  if (!(value >= 0) || value != std::floor(value)) refuse(name, "must be a whole number from 0");
  if (value > kMaxSize) {
    throw Error("TOO_LARGE", name + std::string(" is past the 32-bit integers of LAPACK"));
  }
  return static_cast<std::size_t>(value);
}

bool Arguments::skipNull() {
  const bool isNull = info_[position_].IsNull();
  if (isNull) ++position_;
  return isNull;
}

template <typename T>
Span<T> Arguments::array(const char* name, bool written, Overlap overlap) {
  constexpr ArrayKind kKind = kindOf(T{});
  const Napi::Value value = next();
  // Left as it is for an array type newer than Node-API.
  napi_typedarray_type type = napi_int8_array;
  std::size_t count = 0;
  void* data = nullptr;
  napi_value buffer = nullptr;
  if (!value.IsTypedArray() ||
      napi_get_typedarray_info(env(), value, &type, &count, &data, &buffer, nullptr) != napi_ok ||
      type != kKind.type) {
    refuse(name, kKind.problem);
  }
  bool detached = false;
  napi_is_detached_arraybuffer(env(), buffer, &detached);
  if (detached) refuse(name, "is detached: its buffer was transferred");

  const auto begin = reinterpret_cast<std::uintptr_t>(data);
  if (count > 0) claim({name, begin, begin + count * sizeof(T), written}, overlap);
  if (written) adviseHugePages(data, count * sizeof(T));
  return {static_cast<T*>(data), count};
}

void Arguments::claim(const Region& region, Overlap overlap) {
  for (const Region& other : regions_) {
    const bool intersect = region.begin < other.end && other.begin < region.end;
    const bool inPlace =
        overlap == Overlap::kInPlace && region.begin == other.begin && region.end == other.end;
    if (intersect && (region.written || other.written) && !inPlace) {
      refuse(region.name, std::string("must not share memory with ") + other.name);
    }
  }
  regions_.push_back(region);
}

Span<const double> Arguments::vector(const char* name) {
  const Span<double> span = array<double>(name, false);
  return {span.data, span.size};
}

const double* Arguments::vector(const char* name, std::size_t expected) {
  const Span<const double> span = vector(name);
  requireSize(std::string("the length of ") + name, span.size, expected);
  return span.data;
}

double* Arguments::outputVector(const char* name, std::size_t expected, Overlap overlap) {
  const Span<double> span = array<double>(name, true, overlap);
  requireSize(std::string("the length of ") + name, span.size, expected);
  return span.data;
}

Span<const char> Arguments::bytes(const char* name) {
  const Span<char> span = array<char>(name, false);
  return {span.data, span.size};
}

const std::int32_t* Arguments::indices(const char* name, std::size_t expected) {
  const Span<std::int32_t> span = array<std::int32_t>(name, false);
  requireSize(std::string("the length of ") + name, span.size, expected);
  return span.data;
}

RowPicks Arguments::picks(const char* name, std::size_t count) {
  const Span<std::int32_t> rows = array<std::int32_t>(name, false);
  const std::size_t depth = size("depth");
  requireSize(std::string("the length of ") + name, rows.size, count * depth);
  return {rows.data, depth};
}

std::int32_t* Arguments::outputIndices(const char* name, std::size_t expected) {
  const Span<std::int32_t> span = array<std::int32_t>(name, true);
  requireSize(std::string("the length of ") + name, span.size, expected);
  return span.data;
}

View<double> Arguments::shaped(const char* name, Span<double> data) {
  const std::size_t rows = size("rows");
  const std::size_t cols = size("cols");
  requireSize(std::string("the length of ") + name, data.size, rows * cols);
  return packed(data.data, rows, cols);
}

View<const double> Arguments::matrix(const char* name) {
  return shaped(name, array<double>(name, false)).readOnly();
}

Operand<double> Arguments::operand(const char* name) {
  const View<const double> view = matrix(name);
  return {view, flag("transposed")};
}

View<double> Arguments::outputMatrix(const char* name, Overlap overlap) {
  return shaped(name, array<double>(name, true, overlap));
}

View<double> Arguments::outputMatrix(const char* name, std::size_t rows, std::size_t cols,
                                     Overlap overlap) {
  const View<double> view = outputMatrix(name, overlap);
  requireSize(std::string("the rows of ") + name, view.rows, rows);
  requireSize(std::string("the columns of ") + name, view.cols, cols);
  return view;
}

Csr<double> Arguments::pattern() {
  const Span<std::int32_t> rowStart = array<std::int32_t>("rowStart", false);
  const Span<std::int32_t> colIndex = array<std::int32_t>("colIndex", false);
  const std::size_t rows = size("rows");
  const std::size_t cols = size("cols");
  requireSize("the length of rowStart", rowStart.size, rows + 1);
  if (colIndex.size > kMaxSize) throw Error("TOO_LARGE", "colIndex has 2^31 entries or more");
  return {rows, cols, colIndex.size, rowStart.data, colIndex.data, nullptr};
}

}  // namespace lowrank::binding
