#include "kernels/elementwise.h"

#include <initializer_list>

#include "binding/exports.h"
#include "kernels/robust_loss.h"

namespace lowrank::binding {
namespace {

// Defines its fields instead of assigning them, so that no inherited setter runs.
Napi::Value record(Napi::Env env, std::initializer_list<std::pair<const char*, double>> fields) {
  const Napi::Object object = Napi::Object::New(env);
  for (const auto& [name, value] : fields) {
    object.DefineProperty(Napi::PropertyDescriptor::Value(name, Napi::Number::New(env, value),
                                                          napi_default_jsproperty));
  }
  return object;
}

double* optionalOutput(Arguments& args, const char* name, std::size_t size) {
  return args.skipNull() ? nullptr : args.outputVector(name, size, Overlap::kInPlace);
}

Napi::Value callSummarize(Arguments& args) {
  const auto x = args.vector("x");
  const Summary<double> summary = summarize(args.machine(), x.data, x.size);
  return record(args.env(), {{"sumSquares", summary.sumSquares},
                             {"sumAbs", summary.sumAbs},
                             {"maxAbs", summary.maxAbs},
                             {"missing", static_cast<double>(summary.missing)}});
}

Napi::Value callDot(Arguments& args) {
  const auto x = args.vector("x");
  const double* y = args.vector("y", x.size);
  return Napi::Number::New(args.env(), dot(args.machine(), x.data, y, x.size));
}

Napi::Value callCombine(Arguments& args) {
  const double a = args.number("a");
  const auto x = args.vector("x");
  const double b = args.number("b");
  const double* y = args.vector("y", x.size);
  double* out = optionalOutput(args, "out", x.size);
  return Napi::Number::New(args.env(), combine(args.machine(), a, x.data, b, y, out, x.size));
}

template <auto Loop>
Napi::Value callMapEntries(Arguments& args) {
  const auto x = args.vector("x");
  const double* y = args.vector("y", x.size);
  double* out = args.outputVector("out", x.size, Overlap::kInPlace);
  mapEntries(args.machine(), args.machine().loops->*Loop, x.data, y, out, x.size);
  return {};
}

Napi::Value callLoss(Arguments& args) {
  const auto kind =
      static_cast<Loss>(args.choice("kind", {"square", "logistic", "squaredHinge", "probit"}));
  const auto predicted = args.vector("predicted");
  const double* observed = args.vector("observed", predicted.size);
  double* slope = optionalOutput(args, "slope", predicted.size);
  return Napi::Number::New(
      args.env(), loss(args.machine(), kind, predicted.data, observed, slope, predicted.size));
}

Napi::Value callRobustLoss(Arguments& args) {
  const auto errors = args.vector("errors");
  const auto kind = static_cast<ConcaveLoss>(
      args.choice("name", {"lsp", "geman", "laplace", "mcp", "scad", "l1"}));
  const RobustLoss<double> loss{kind, args.number("theta"), args.number("rounding"),
                                args.flag("signed")};
  double* slopes = optionalOutput(args, "slopes", errors.size);
  return Napi::Number::New(args.env(),
                           robustLoss(args.machine(), errors.data, loss, slopes, errors.size));
}

EntryPenalty entryPenalty(Arguments& args) {
  return static_cast<EntryPenalty>(args.choice("penalty", {"absolute", "power", "geman"}));
}

Napi::Value callShrink(Arguments& args) {
  const auto x = args.vector("x");
  SplitSettings<double> settings{};
  settings.threshold = args.number("threshold");
  settings.penalty = entryPenalty(args);
  settings.shape = args.number("shape");
  double* out = args.outputVector("out", x.size, Overlap::kInPlace);
  return Napi::Number::New(args.env(), shrink(args.machine(), x.data, settings, out, x.size));
}

SplitSettings<double> splitSettings(Arguments& args) {
  const double threshold = args.number("threshold");
  const double dualStep = args.number("dualStep");
  const double carry = args.number("carry");
  const EntryPenalty penalty = entryPenalty(args);
  return {threshold,
          dualStep,
          carry,
          penalty,
          args.number("shape"),
          args.flag("dualFirst"),
          args.flag("nonNegative")};
}

// The low-rank part is `left` itself where `right` is null.
Napi::Value callSplitStep(Arguments& args) {
  const auto data = args.matrix("data");
  const auto left = args.matrix("left");
  requireSize("the rows of left", left.rows, data.rows);
  const bool isDense = args.skipNull();
  const auto right = isDense ? left : args.matrix("right");
  requireSize(isDense ? "the columns of left" : "the rows of right",
              isDense ? left.cols : right.rows, data.cols);
  requireSize("the columns of right", right.cols, left.cols);
  const auto sparse = args.outputMatrix("sparse", data.rows, data.cols);
  const auto target = args.outputMatrix("target", data.rows, data.cols);
  const SplitSettings<double> settings = splitSettings(args);
  const auto sums = isDense
                        ? splitStep(args.machine(), data, left.data, sparse, target, settings)
                        : splitStep(args.machine(), data, left, right, sparse, target, settings);
  return record(args.env(), {{"residualSquares", sums.residualSquares},
                             {"changeSquares", sums.changeSquares},
                             {"multiplierSquares", sums.multiplierSquares},
                             {"absoluteError", sums.absoluteError}});
}

}  // namespace

std::vector<Export> elementwiseExports() {
  return {{"summarize", callSummarize},
          {"dot", callDot},
          {"combine", callCombine},
          {"multiplyEntries", callMapEntries<&Loops<double>::multiply>},
          {"clamp", callMapEntries<&Loops<double>::clamp>},
          {"loss", callLoss},
          {"robustLoss", callRobustLoss},
          {"shrink", callShrink},
          {"splitStep", callSplitStep}};
}

}  // namespace lowrank::binding
