#include <algorithm>

#include "binding/exports.h"
#include "kernels/copies.h"
#include "kernels/factorizations.h"
#include "kernels/products.h"
#include "kernels/qr.h"

namespace lowrank::binding {
namespace {

View<const double> squareMatrix(Arguments& args, const char* name) {
  const auto a = args.matrix(name);
  requireSize(std::string("the columns of ") + name, a.cols, a.rows);
  return a;
}

Napi::Value callGemm(Arguments& args) {
  const double alpha = args.number("alpha");
  const auto a = args.operand("a");
  const auto b = args.operand("b");
  requireSize("the inner size of b", b.rows(), a.cols());
  const double beta = args.number("beta");
  gemm(args.machine(), alpha, a, b, beta, args.outputMatrix("out", a.rows(), b.cols()));
  return {};
}

Napi::Value callGram(Arguments& args) {
  const auto a = args.operand("a");
  gram(args.machine(), a, args.outputMatrix("out", a.rows(), a.rows()));
  return {};
}

Napi::Value callDivideByTriangle(Arguments& args) {
  const auto x = args.matrix("x");
  const auto out = args.outputMatrix("out", x.rows, x.cols, Overlap::kInPlace);
  const auto lower = args.operand("lower");
  requireSize("the rows of lower", lower.rows(), x.cols);
  requireSize("the columns of lower", lower.cols(), x.cols);
  divideByTriangle(args.machine(), x, lower, out);
  return {};
}

Napi::Value callTranspose(Arguments& args) {
  const auto a = args.matrix("a");
  transpose(args.machine(), a, args.outputMatrix("out", a.cols, a.rows));
  return {};
}

Napi::Value callCopyColumns(Arguments& args) {
  const auto source = args.matrix("source");
  const std::size_t from = args.size("from");
  const auto weights = args.vector("weights");
  const auto target = args.outputMatrix("target");
  const std::size_t to = args.size("to");
  requireSize("the rows of target", target.rows, source.rows);
  if (from + weights.size > source.cols || to + weights.size > target.cols) {
    throw Error("SHAPE_MISMATCH", "the columns to copy lie outside source or target");
  }
  if (source.rows == 0) return {};
  const Range rows{0, source.rows};
  copyScaled(args.machine(), source.block(rows, {from, from + weights.size}), weights.data,
             target.block(rows, {to, to + weights.size}));
  return {};
}

Napi::Value callSvd(Arguments& args) {
  const auto a = args.matrix("a");
  const std::size_t k = std::min(a.rows, a.cols);
  const auto u = args.outputMatrix("u", a.rows, k);
  double* s = args.outputVector("s", k);
  svd(args.machine(), a, u, s, args.outputMatrix("v", a.cols, k));
  return {};
}

Napi::Value callQr(Arguments& args) {
  const auto a = args.matrix("a");
  const auto q = args.outputMatrix("q");
  requireSize("the rows of q", q.rows, a.rows);
  if (q.cols != a.rows) requireSize("the columns of q", q.cols, std::min(a.rows, a.cols));
  qr(args.machine(), a, q, args.outputMatrix("r", q.cols, a.cols));
  return {};
}

Napi::Value callEigh(Arguments& args) {
  const auto a = squareMatrix(args, "a");
  double* values = args.outputVector("values", a.rows);
  eigh(args.machine(), a, values, args.outputMatrix("vectors", a.rows, a.cols));
  return {};
}

Napi::Value callCholesky(Arguments& args) {
  const auto a = squareMatrix(args, "a");
  const auto lower = args.outputMatrix("lower", a.rows, a.cols);
  return Napi::Boolean::New(args.env(), cholesky(args.machine(), a, lower));
}

}  // namespace

std::vector<Export> denseExports() {
  return {{"gemm", callGemm},
          {"gram", callGram},
          {"divideByTriangle", callDivideByTriangle},
          {"transpose", callTranspose},
          {"copyColumns", callCopyColumns},
          {"svd", callSvd},
          {"qr", callQr},
          {"eigh", callEigh},
          {"cholesky", callCholesky}};
}

}  // namespace lowrank::binding
