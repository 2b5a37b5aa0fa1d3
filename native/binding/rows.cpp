#include "kernels/rows.h"

#include "binding/exports.h"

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

}  // namespace

std::vector<Export> rowExports() {
  return {{"rowDots", callRowDots},
          {"scaleRows", callScaleRows},
          {"gatherRows", callGatherRows},
          {"sortEntries", callSortEntries},
          {"applyFunction", callApplyFunction}};
}

}  // namespace lowrank::binding
