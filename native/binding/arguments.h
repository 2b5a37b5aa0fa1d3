#pragma once

#include <napi.h>

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "kernels/view.h"
#include "simd/loops.h"

namespace lowrank::binding {

template <typename T>
struct Span {
  T* data;
  std::size_t size;
};

// An element-wise kernel may write exactly over one of its inputs; no other overlap is allowed.
enum class Overlap : std::uint8_t { kNone, kInPlace };

// Reads a call's arguments in order and throws at the first bad one.
//
// Only primitives and typed arrays are taken, a matrix as (data, rows, cols). Reading an object's
// property could run JavaScript, which could detach a buffer that has already been checked.
class Arguments {
 public:
  explicit Arguments(const Napi::CallbackInfo& info) : info_(info) {}

  Napi::Env env() const { return info_.Env(); }
  Machine<double>& machine() const { return *env().GetInstanceData<Machine<double>>(); }

  double number(const char* name);
  bool flag(const char* name);
  std::string text(const char* name);
  // The place of a text among `names`, which are in the order of their enum.
  std::size_t choice(const char* name, std::initializer_list<const char*> names);
  // An integer from 0 to 2^31 - 1.
  std::size_t size(const char* name);
  // Steps over the next argument if it is null.
  bool skipNull();

  Span<const double> vector(const char* name);
  const double* vector(const char* name, std::size_t expected);
  double* outputVector(const char* name, std::size_t expected, Overlap overlap = Overlap::kNone);

  Span<const char> bytes(const char* name);
  const std::int32_t* indices(const char* name, std::size_t expected);
  // (rows, depth), for this many entries.
  RowPicks picks(const char* name, std::size_t count);
  std::int32_t* outputIndices(const char* name, std::size_t expected);

  View<const double> matrix(const char* name);
  // A matrix, then whether it is transposed.
  Operand<double> operand(const char* name);
  View<double> outputMatrix(const char* name, Overlap overlap = Overlap::kNone);
  View<double> outputMatrix(const char* name, std::size_t rows, std::size_t cols,
                            Overlap overlap = Overlap::kNone);

  // (rowStart, colIndex, rows, cols); the values are left null.
  Csr<double> pattern();

 private:
  struct Region {
    const char* name;
    std::uintptr_t begin;
    std::uintptr_t end;
    bool written;
  };

  Napi::Value next() { return info_[position_++]; }
  template <typename T>
  Span<T> array(const char* name, bool written, Overlap overlap = Overlap::kNone);
  View<double> shaped(const char* name, Span<double> data);
  void claim(const Region& region, Overlap overlap);

  const Napi::CallbackInfo& info_;
  std::size_t position_ = 0;
  std::vector<Region> regions_;
};

void requireSize(const std::string& what, std::size_t actual, std::size_t expected);

}  // namespace lowrank::binding
