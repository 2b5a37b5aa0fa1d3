#include "binding/exports.h"
#include "kernels/plain_lines.h"
#include "kernels/triplets.h"
#include "runtime/error.h"

namespace lowrank::binding {
namespace {

Napi::Value callReadPlainLines(Arguments& args) {
  const std::size_t size = args.size("size");
  const Span<const char> text = args.bytes("text");
  requireSize("the length of text", text.size, size);
  const LineLayout layout{args.text("delimiter"), args.size("fields"),     args.size("rowField"),
                          args.size("colField"),  args.size("valueField"), args.flag("hasPoint")};
  if (layout.delimiter.empty()) throw Error("INVALID_INPUT", "delimiter must not be empty");
  const std::size_t capacity = args.size("capacity");
  const LineOutputs<double> out{args.outputIndices("rowIds", capacity),
                                args.outputIndices("colIds", capacity),
                                args.outputVector("values", capacity), capacity};
  const std::size_t lines = readPlainLines(args.machine(), text.data, size, layout, out);
  return Napi::Number::New(args.env(), static_cast<double>(lines));
}

Entries<double> outputEntries(Arguments& args) {
  const std::size_t count = args.size("outCount");
  return {args.outputIndices("outColIndex", count), args.outputVector("outValues", count), count};
}

Napi::Value callPlaceEntries(Arguments& args) {
  const std::size_t count = args.size("count");
  const std::int32_t* rowIndex = args.indices("rowIndex", count);
  const std::int32_t* colIndex = args.indices("colIndex", count);
  const double* values = args.vector("values", count);
  const std::size_t rows = args.size("rows");
  std::int32_t* next = args.outputIndices("next", rows);
  placeEntries(args.machine(), rowIndex, colIndex, values, count, next, rows, outputEntries(args));
  return {};
}

Napi::Value callSortRows(Arguments& args) {
  const std::size_t rows = args.size("rows");
  const std::size_t cols = args.size("cols");
  const std::int32_t* rowStart = args.indices("rowStart", rows + 1);
  const Entries<double> entries = outputEntries(args);
  sortRows<double>(args.machine(), {rows, cols, entries.count, rowStart, nullptr, nullptr},
                   entries);
  return {};
}

}  // namespace

std::vector<Export> readingExports() {
  return {{"readPlainLines", callReadPlainLines},
          {"placeEntries", callPlaceEntries},
          {"sortRows", callSortRows}};
}

}  // namespace lowrank::binding
