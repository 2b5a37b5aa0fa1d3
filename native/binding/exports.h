#pragma once

#include <napi.h>

#include <vector>

#include "binding/arguments.h"

namespace lowrank::binding {

// The argument order of each is in lib/backend/native/addon.ts.
struct Export {
  const char* name;
  Napi::Value (*call)(Arguments& args);
};

std::vector<Export> denseExports();
std::vector<Export> sparseExports();
std::vector<Export> readingExports();
std::vector<Export> rowExports();
std::vector<Export> robustExports();
std::vector<Export> gapExports();
std::vector<Export> visionExports();
std::vector<Export> elementwiseExports();

}  // namespace lowrank::binding
