#include "kernels/rows.h"

#include "binding/exports.h"
#include "kernels/sparse_codes.h"

namespace lowrank::binding {
namespace {

Napi::Value callRowDots(Arguments& args) {
  const auto a = args.matrix("a");
  const double* b = args.vector("b", a.size());
  rowDots(args.machine(), a, b, args.outputVector("out", a.rows));
  return {};
}

Napi::Value callScaleRows(Arguments& args) {
  const auto a = args.matrix("a");
  const double* weights = args.vector("weights", a.rows);
  scaleRows(args.machine(), a, weights, args.outputVector("out", a.size()));
  return {};
}

Napi::Value callGatherRows(Arguments& args) {
  const auto a = args.matrix("a");
  const auto out = args.outputMatrix("out");
  requireSize("the columns of out", out.cols, a.cols);
  const std::int32_t* picks = args.indices("picks", out.rows);
  gatherRows(args.machine(), a, picks, args.flag("adds"), out);
  return {};
}

Napi::Value callOuterRows(Arguments& args) {
  const auto a = args.matrix("a");
  const auto b = args.matrix("b");
  requireSize("the rows of b", b.rows, a.rows);
  outerRows(args.machine(), a, b, args.outputMatrix("out", a.rows, a.cols * b.cols));
  return {};
}

Napi::Value callTakeAbove(Arguments& args) {
  const auto a = args.outputMatrix("a");
  const double* rowBars = args.vector("rowBars", a.rows);
  const double* colBars = args.vector("colBars", a.cols);
  takeAbove(args.machine(), a, rowBars, colBars, args.outputVector("taken", a.size()));
  return {};
}

Napi::Value callSortEntries(Arguments& args) {
  sortEntries(args.machine(), args.outputMatrix("a"));
  return {};
}

Napi::Value callApplyFunction(Arguments& args) {
  const auto kind =
      static_cast<EntryFunction>(args.choice("kind", {"power", "log", "decay", "normalTail"}));
  const auto x = args.vector("x");
  const double p = args.number("p");
  applyFunction(args.machine(), kind, x.data, p,
                args.outputVector("out", x.size, Overlap::kInPlace), x.size);
  return {};
}

struct Coding {
  View<const double> correlations;
  View<const double> gram;
  View<double> codes;
};

Coding coding(Arguments& args) {
  const auto correlations = args.matrix("correlations");
  const std::size_t size = correlations.cols;
  return {correlations, packed(args.vector("gram", size * size), size, size),
          packed(args.outputVector("codes", correlations.size()), correlations.rows, size)};
}

Napi::Value callElasticNets(Arguments& args) {
  const Coding c = coding(args);
  const double* lambdas = args.vector("lambdas", c.codes.rows);
  elasticNets(args.machine(), c.gram, c.correlations, lambdas, args.vector("ridges", c.codes.rows),
              c.codes);
  return {};
}

Napi::Value callMatchingPursuits(Arguments& args) {
  const Coding c = coding(args);
  matchingPursuits(args.machine(), c.gram, c.correlations, args.size("nonzeros"), c.codes);
  return {};
}

}  // namespace

std::vector<Export> rowExports() {
  return {{"rowDots", callRowDots},
          {"scaleRows", callScaleRows},
          {"gatherRows", callGatherRows},
          {"outerRows", callOuterRows},
          {"takeAbove", callTakeAbove},
          {"sortEntries", callSortEntries},
          {"elasticNets", callElasticNets},
          {"matchingPursuits", callMatchingPursuits},
          {"applyFunction", callApplyFunction}};
}

}  // namespace lowrank::binding
