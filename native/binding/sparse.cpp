#include "kernels/sparse.h"

#include "binding/exports.h"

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

}  // namespace

std::vector<Export> sparseExports() {
  return {{"sparseProduct", callSparseProduct}, {"sampledProduct", callSampledProduct}};
}

}  // namespace lowrank::binding
