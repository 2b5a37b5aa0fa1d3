#include "kernels/sparse.h"

#include "binding/exports.h"
#include "kernels/comparisons.h"
#include "kernels/row_systems.h"
#include "kernels/sparse_transpose.h"

namespace lowrank::binding {
namespace {

Napi::Value callSparseProduct(Arguments& args) {
  const double alpha = args.number("alpha");
  Csr<double> a = args.pattern();
  a.values = args.vector("values", a.count);
  const bool transposed = args.flag("transposed");
  const auto x = args.matrix("x");
  requireSize("the rows of x", x.rows, transposed ? a.rows : a.cols);
  const double beta = args.number("beta");
  const auto out = args.outputMatrix("out", transposed ? a.cols : a.rows, x.cols);
  if (transposed) {
    transposedSparseProduct(args.machine(), alpha, a, x, beta, out);
  } else {
    sparseProduct(args.machine(), alpha, a, x, beta, out);
  }
  return {};
}

Napi::Value callSampledProduct(Arguments& args) {
  const Csr<double> pattern = args.pattern();
  const auto left = args.matrix("left");
  const auto right = args.matrix("right");
  requireSize("the rows of left", left.rows, pattern.rows);
  requireSize("the rows of right", right.rows, pattern.cols);
  requireSize("the columns of right", right.cols, left.cols);
  sampledProduct(args.machine(), pattern, left, right, args.outputVector("out", pattern.count));
  return {};
}

Napi::Value callMultiplyRows(Arguments& args) {
  const auto factor = args.matrix("factor");
  const std::size_t count = args.size("count");
  const RowPicks picks = args.picks("picks", count);
  multiplyRows(args.machine(), factor, picks, count, args.outputVector("out", count));
  return {};
}

Napi::Value callTransposeSparse(Arguments& args) {
  Csr<double> a = args.pattern();
  a.values = args.vector("values", a.count);
  const CsrOutput<double> out{args.outputIndices("outRowStart", a.cols + 1),
                              args.outputIndices("outColIndex", a.count),
                              args.outputVector("outValues", a.count)};
  transposeSparse(args.machine(), a, out);
  return {};
}

const double* optionalVector(Arguments& args, const char* name, std::size_t size) {
  return args.skipNull() ? nullptr : args.vector(name, size);
}

Napi::Value callSolveRows(Arguments& args) {
  Csr<double> a = args.pattern();
  a.values = args.vector("values", a.count);
  const auto factor = args.matrix("factor");
  requireSize("the rows of factor", factor.rows, a.cols);
  const std::size_t size = factor.cols;
  const auto precision = packed(args.vector("precision", size * size), size, size);
  const RowExtras<double> extras{
      optionalVector(args, "weights", a.count), optionalVector(args, "offsets", a.cols),
      optionalVector(args, "shifts", a.rows * size), optionalVector(args, "noise", a.rows * size),
      args.skipNull() ? RowPicks{} : args.picks("further", a.count)};
  solveRows(args.machine(), a, factor, precision, extras, args.outputMatrix("out", a.rows, size));
  return {};
}

Comparisons<double> comparisons(Arguments& args) {
  const std::size_t count = args.size("count");
  const RowPicks triples = args.picks("triples", count);
  requireSize("the depth of triples", triples.depth, 3);
  const auto left = args.outputMatrix("left");
  const auto right = args.outputMatrix("right");
  requireSize("the columns of right", right.cols, left.cols);
  return {triples.rows, count, left, right};
}

Napi::Value callCompareRows(Arguments& args) {
  const Comparisons<double> c = comparisons(args);
  compareRows(args.machine(), c, args.outputVector("margins", c.count));
  return {};
}

Napi::Value callAscendComparisons(Arguments& args) {
  const Comparisons<double> c = comparisons(args);
  const RowPicks blocks = args.picks("blocks", 1);
  const Ascent<double> ascent{static_cast<Pass>(args.choice("pass", {"rebuild", "ascend"})),
                              args.choice("side", {"left", "right"}) == 0,
                              args.choice("loss", {"logistic", "squaredHinge"}) == 0,
                              args.number("lambda"),
                              args.size("fixed"),
                              blocks.rows,
                              blocks.depth};
  ascendComparisons(c, ascent, args.outputVector("duals", c.count));
  return {};
}

}  // namespace

std::vector<Export> sparseExports() {
  return {{"sparseProduct", callSparseProduct},
          {"sampledProduct", callSampledProduct},
          {"multiplyRows", callMultiplyRows},
          {"compareRows", callCompareRows},
          {"ascendComparisons", callAscendComparisons},
          {"transposeSparse", callTransposeSparse},
          {"solveRows", callSolveRows}};
}

}  // namespace lowrank::binding
