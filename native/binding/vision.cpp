#include "binding/exports.h"
#include "kernels/bundle.h"
#include "kernels/masks.h"
#include "kernels/pixels.h"

namespace lowrank::binding {
namespace {

Napi::Value callFitPixels(Arguments& args) {
  const auto values = args.matrix("values");
  const LitPixels<double> problem{values.data,
                                  args.vector("lights", 3 * values.rows),
                                  values.rows,
                                  values.cols,
                                  args.outputVector("variances", values.size()),
                                  args.outputVector("x", 3 * values.cols),
                                  args.choice("kind", {"l1", "sbl"}) == 1,
                                  args.number("lambda"),
                                  args.number("ridge"),
                                  args.size("rounds")};
  // A call cannot be interrupted, so the driver asks for a few rounds at a time.
  if (problem.rounds > 1000) throw Error("TOO_LARGE", "rounds must be 1000 or fewer");
  return Napi::Number::New(args.env(), fitPixels(args.machine(), problem));
}

Napi::Value callMaskMotion(Arguments& args) {
  const auto difference = args.matrix("difference");
  const std::size_t pixels = difference.rows;
  const Masking<double> masking{args.size("width"),
                                {args.number("weakFloor"), args.number("weakDeviations")},
                                {args.number("strongFloor"), args.number("strongDeviations")},
                                args.size("smoothing"),
                                args.number("rate"),
                                args.outputVector("deviations", pixels),
                                args.outputVector("limits", pixels),
                                args.outputVector("mask", pixels)};
  if (pixels > 0 && (masking.width == 0 || pixels % masking.width != 0))
    throw Error("SHAPE_MISMATCH", "width must divide the number of pixels");
  maskMotion(args.machine(), difference, masking);
  return {};
}

Napi::Value callTemperErrors(Arguments& args) {
  const auto errors = args.outputMatrix("errors");
  const Absorption<double> absorption{args.vector("limits", errors.rows),
                                      args.vector("mask", errors.rows),
                                      static_cast<std::int32_t>(args.size("after")),
                                      args.number("absorbed"),
                                      args.number("covered"),
                                      args.outputIndices("runs", errors.rows)};
  temperErrors(args.machine(), errors, absorption);
  return {};
}

Napi::Value callReduceBundle(Arguments& args) {
  const Csr<double> seen = args.pattern();
  const std::size_t size = 6 * seen.cols;
  const Bundle<double> bundle{seen,
                              args.vector("places", 2 * seen.count),
                              args.vector("cameras", 12 * seen.cols),
                              args.vector("points", 3 * seen.rows),
                              args.number("scale"),
                              args.number("damping"),
                              args.outputVector("system", size * size),
                              args.outputVector("pull", size),
                              args.outputVector("shifts", 3 * seen.rows),
                              args.outputVector("couplings", 18 * seen.count)};
  reduceBundle(args.machine(), bundle);
  return {};
}

}  // namespace

std::vector<Export> visionExports() {
  return {{"fitPixels", callFitPixels},
          {"maskMotion", callMaskMotion},
          {"temperErrors", callTemperErrors},
          {"reduceBundle", callReduceBundle}};
}

}  // namespace lowrank::binding
