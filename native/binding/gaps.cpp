#include "binding/exports.h"
#include "kernels/mixture.h"
#include "kernels/series.h"

namespace lowrank::binding {
namespace {

Napi::Value callConditionRows(Arguments& args) {
  const auto data = args.matrix("data");
  const auto means = args.matrix("means");
  requireSize("the columns of means", means.cols, data.cols);
  const std::size_t size = data.cols + 1;
  if (means.size() == 0) throw Error("INVALID_INPUT", "means must not be empty");
  Mixture<double> mixture{means.rows, data.cols, 0, means.data, nullptr, nullptr, 0};
  mixture.precisions = args.vector("precisions", means.size() * data.cols);
  mixture.logWeights = args.vector("logWeights", means.rows);
  mixture.degrees = args.number("degrees");
  MixtureOutputs<double> out{};
  out.values = args.outputVector("values", data.size());
  out.variances = args.outputVector("variances", data.size());
  out.moments = args.skipNull() ? nullptr : args.outputVector("moments", means.rows * size * size);
  double* counts = out.moments == nullptr ? nullptr : args.outputVector("counts", means.rows);
  return Napi::Boolean::New(args.env(), conditionRows(args.machine(), data, mixture, out, counts));
}

Napi::Value callConditionSeries(Arguments& args) {
  const auto data = args.matrix("data");
  const std::size_t lags = args.size("lags");
  if (data.cols == 0 || lags > data.rows) {
    throw Error("SHAPE_MISMATCH", "data must have a column, and a row for each lag");
  }
  const std::size_t past = lags * data.cols;
  const std::size_t size = past + data.cols;
  const auto opening = args.matrix("opening");
  requireSize("the rows of opening", opening.rows, past);
  requireSize("the columns of opening", opening.cols, past);
  const auto window = packed(args.vector("window", size * size), size, size);
  double* values = args.outputVector("values", data.size());
  double* variances = args.outputVector("variances", data.size());
  const auto covariance = args.outputMatrix("covariance", size, size);
  return Napi::Boolean::New(args.env(), conditionSeries(args.machine(), data, opening, window,
                                                        values, variances, covariance));
}

}  // namespace

std::vector<Export> gapExports() {
  return {{"conditionRows", callConditionRows}, {"conditionSeries", callConditionSeries}};
}

}  // namespace lowrank::binding
