#pragma once

// The inner loops, each over one thread's share of the work.
//
// loops.cpp is compiled once per instruction set. The linker keeps one copy of an inline function,
// perhaps the AVX-512 one, so what those files share with the rest is plain data only.

#include <cstddef>
#include <cstdint>

namespace lowrank {

struct Range {
  std::size_t begin;
  std::size_t end;
};

template <typename T>
struct Csr {
  std::size_t rows;
  std::size_t cols;
  std::size_t count;
  const std::int32_t* rowStart;
  const std::int32_t* colIndex;
  const T* values;
};

// Some adjacent columns of a row-major matrix.
template <typename T>
struct Strip {
  T* data;
  std::size_t stride;
  std::size_t cols;
};

// Aligned rows, padded with zeros to a width that the sparse loops hold in registers.
template <typename T>
struct Panel {
  T* data;
  std::size_t width;
};

template <typename T>
struct Summary {
  T sumSquares;
  T sumAbs;
  T maxAbs;
  std::size_t missing;
};

enum class Loss : std::uint8_t { kSquare, kLogistic, kSquaredHinge, kProbit };

enum class EntryPenalty : std::uint8_t { kAbsolute, kPower, kGeman };

template <typename T>
struct SplitSettings {
  T threshold;
  T dualStep;
  T carry;
  EntryPenalty penalty;
  T shape;
  bool dualFirst;
  bool nonNegative;
};

template <typename T>
struct SplitSums {
  T residualSquares;
  T changeSquares;
  T multiplierSquares;
  T absoluteError;
};

// Entries gathered at a time by solveRows; their rows of the factor stay in the first cache.
constexpr std::size_t kRowBatch = 64;

// `depth` row numbers for each entry, one entry after another.
struct RowPicks {
  const std::int32_t* rows;
  std::size_t depth;
};

// `factor` holds minus each offset in column `size`; `precision` is padded to a square of its
// width.
template <typename T>
struct RowSystems {
  std::size_t size;
  Panel<const T> factor;
  const T* precision;
  const T* weights;
  const T* shifts;
  const T* noise;
  RowPicks further;
};

template <typename T>
struct RowScratch {
  T* system;
  T* batch;
  T* weighted;
  T* inverses;
};

enum class Weighting : std::uint8_t { kHuber, kCauchy, kGemanMcClure };

// Entries weighted at a time by reweightRows.
constexpr std::size_t kReweightBatch = 256;

// `basis` has `size` rows of `cols`; `precision` is padded to a square of `width`.
template <typename T>
struct RobustRows {
  const T* data;
  std::size_t cols;
  const T* basis;
  std::size_t size;
  std::size_t width;
  const T* precision;
  Weighting weighting;
  T scale;
};

// `values` and `variances` have a row of `pixels` for each of `count` lights; `x` has three.
template <typename T>
struct LitPixels {
  const T* values;
  const T* lights;
  std::size_t count;
  std::size_t pixels;
  T* variances;
  T* x;
  bool isBayesian;
  T lambda;
  T ridge;
  std::size_t rounds;
};

// Each precision is padded to a square of `width`, which is more than `cols`.
template <typename T>
struct Mixture {
  std::size_t count;
  std::size_t cols;
  std::size_t width;
  const T* means;
  const T* precisions;
  const T* logWeights;
  T degrees;
};

// `moments` may be null. Else it has a square of `width` for each component, then their counts.
template <typename T>
struct MixtureOutputs {
  T* values;
  T* variances;
  T* moments;
};

// Each component has a square of `width` in `systems`, and a row in `deviations`. After `square`
// come one more row, and two numbers for each component.
template <typename T>
struct MixtureScratch {
  std::int32_t* columns;
  T* systems;
  T* deviations;
  T* square;
};

// A matrix, or its transpose, as the steps from one entry to the next.
template <typename T>
struct Strided {
  const T* data;
  std::size_t rowStep;
  std::size_t colStep;
};

// out = alpha a b + beta out. With `lowerOnly`, entries above the diagonal may be left out.
template <typename T>
struct DenseProduct {
  Strided<T> a;
  Strided<T> b;
  std::size_t rows;
  std::size_t cols;
  std::size_t terms;
  T alpha;
  T beta;
  T* out;
  std::size_t outStride;
  bool lowerOnly;
};

// Pixels are solved a vector at a time; none is longer than this.
constexpr std::size_t kMostLanes = 16;

// The sparse loops check each index as they use it, and return false at a bad one.
template <typename T>
struct Loops {
  std::size_t lanes;
  void (*denseProduct)(const DenseProduct<T>& product);
  bool (*gather)(const Csr<T>& a, Range rows, Panel<const T> x, T alpha, T beta, Strip<T> out);
  bool (*scatter)(const Csr<T>& a, Range rows, Strip<const T> x, Panel<T> sums);
  bool (*sample)(const Csr<T>& a, Range rows, Strip<const T> left, Panel<const T> right, bool add,
                 T* out);
  bool (*solveRows)(const Csr<T>& a, Range rows, const RowSystems<T>& systems,
                    RowScratch<T> scratch, T* out);
  bool (*multiplyRows)(Strip<const T> factor, std::size_t rows, RowPicks picks, Range entries,
                       T* out);
  T (*reweightRows)(const RobustRows<T>& problem, Range rows, RowScratch<T> scratch, T* x);
  T (*fitPixels)(const LitPixels<T>& problem, Range pixels, T* scratch);
  bool (*conditionRows)(const Mixture<T>& mixture, const T* data, Range rows,
                        MixtureScratch<T> scratch, MixtureOutputs<T> out);
  Summary<T> (*summarize)(const T* x, std::size_t count);
  T (*dot)(const T* x, const T* y, std::size_t count);
  T (*combine)(T a, const T* x, T b, const T* y, T* out, std::size_t count);
  void (*multiply)(const T* x, const T* y, T* out, std::size_t count);
  void (*clamp)(const T* x, const T* bounds, T* out, std::size_t count);
  T (*loss)(Loss kind, const T* predicted, const T* observed, T* slope, std::size_t count);
  T (*shrink)(const T* x, const SplitSettings<T>& settings, T* out, std::size_t count);
  void (*split)(const T* data, const T* lowRank, T* sparse, T* target, std::size_t count,
                const SplitSettings<T>& settings, SplitSums<T>& sums);
};

}  // namespace lowrank
