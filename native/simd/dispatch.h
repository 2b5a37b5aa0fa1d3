#pragma once

#include <vector>

#include "simd/loops.h"

namespace lowrank {

struct InstructionSet {
  const char* name;
  const Loops<double>* loops;
};

// Those that this processor can run, the fastest last.
const std::vector<InstructionSet>& supportedInstructionSets();

}  // namespace lowrank
