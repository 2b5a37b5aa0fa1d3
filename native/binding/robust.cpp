#include "binding/exports.h"
#include "kernels/pairwise.h"
#include "kernels/row_systems.h"
#include "kernels/selection.h"
#include "kernels/shifted_inverses.h"

namespace lowrank::binding {
namespace {

Napi::Value callReweightRows(Arguments& args) {
  const auto data = args.matrix("data");
  const auto basis = args.matrix("basis");
  requireSize("the columns of basis", basis.cols, data.cols);
  const std::size_t size = basis.rows;
  const auto precision = packed(args.vector("precision", size * size), size, size);
  const auto weighting =
      static_cast<Weighting>(args.choice("loss", {"huber", "cauchy", "gemanMcClure"}));
  const double scale = args.number("scale");
  const auto x = args.outputMatrix("x", data.rows, size);
  return Napi::Number::New(
      args.env(), reweightRows(args.machine(), data, basis, precision, weighting, scale, x));
}

Napi::Value callRowQuantiles(Arguments& args) {
  const auto a = args.matrix("a");
  const double share = args.number("share");
  if (share < 0 || share > 1 || std::isnan(share))
    throw Error("INVALID_INPUT", "share must be from 0 to 1");
  const bool magnitudes = args.flag("magnitudes");
  rowQuantiles(args.machine(), a, share, magnitudes, args.outputVector("out", a.rows));
  return {};
}

Napi::Value callAbsoluteFit(Arguments& args) {
  const auto x = args.vector("x");
  return Napi::Number::New(args.env(), absoluteFit(x.data, args.vector("y", x.size), x.size));
}

Napi::Value callShiftedInverses(Arguments& args) {
  const auto shifts = args.matrix("shifts");
  const std::size_t size = shifts.cols;
  const auto base = packed(args.vector("base", size * size), size, size);
  const auto sum = args.outputMatrix("sum", size, size);
  const auto diagonals = args.outputMatrix("diagonals", shifts.rows, size);
  const double* given = args.skipNull() ? nullptr : args.vector("given", shifts.size());
  double* solved = given == nullptr ? nullptr : args.outputVector("solved", shifts.size());
  return Napi::Boolean::New(
      args.env(), shiftedInverses(args.machine(), base, shifts, sum, diagonals, given, solved));
}

Napi::Value callPairwiseMaxNorm(Arguments& args) {
  const auto w = args.matrix("w");
  const double mu = args.number("mu");
  const auto gradient = args.outputMatrix("gradient", w.rows, w.cols);
  return Napi::Number::New(args.env(), pairwiseMaxNorm(args.machine(), w, mu, gradient));
}

}  // namespace

std::vector<Export> robustExports() {
  return {{"reweightRows", callReweightRows},
          {"rowQuantiles", callRowQuantiles},
          {"pairwiseMaxNorm", callPairwiseMaxNorm},
          {"absoluteFit", callAbsoluteFit},
          {"shiftedInverses", callShiftedInverses}};
}

}  // namespace lowrank::binding
