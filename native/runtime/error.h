#pragma once

#include <stdexcept>
#include <string>

namespace lowrank {

// Reaches JavaScript as a LowRankError; `code` is one of those in lib/core/errors.ts.
class Error : public std::runtime_error {
 public:
  Error(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}
  const char* code() const { return code_; }

 private:
  const char* code_;
};

}  // namespace lowrank
