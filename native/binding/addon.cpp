#include <napi.h>

#include <new>
#include <string>

#include "binding/exports.h"
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/thread_pool.h"
#include "simd/dispatch.h"

extern "C" {
char* openblas_get_config();
char* openblas_get_corename();
}

namespace lowrank::binding {
namespace {

Napi::Value setThreads(Arguments& args) {
  const std::size_t threads = args.size("threads");
  if (threads < 1 || threads > kMaxThreads) {
    throw Error("INVALID_INPUT", "threads must be from 1 to " + std::to_string(kMaxThreads));
  }
  args.machine().threads = static_cast<int>(threads);
  return {};
}

Napi::Value setBackground(Arguments& args) {
  claimCore(args.flag("background"));
  return {};
}

// Lets the tests run the slower loops on a processor that would not choose them.
Napi::Value setInstructionSet(Arguments& args) {
  const std::string name = args.text("name");
  for (const InstructionSet& set : supportedInstructionSets()) {
    if (name == set.name) {
      args.machine().loops = set.loops;
      return {};
    }
  }
  throw Error("INVALID_INPUT", "this processor has no instruction set called " + name);
}

Napi::Value callAdviseHugePages(Arguments& args) {
  const Span<const char> bytes = args.bytes("bytes");
  adviseHugePages(bytes.data, bytes.size);
  return {};
}

Napi::Value describe(Arguments& args) {
  // OpenBLAS rewrites one static string on every call, so workers must not ask at once.
  static const std::string config = openblas_get_config();
  Napi::Array names = Napi::Array::New(args.env());
  for (const InstructionSet& set : supportedInstructionSets()) names.Set(names.Length(), set.name);
  Napi::Object description = Napi::Object::New(args.env());
  description.Set("instructionSets", names);
  description.Set("blasConfig", config);
  description.Set("blasKernel", openblas_get_corename());
  return description;
}

Napi::Error toJavaScript(Napi::Env env, const Export& entry, const char* code, const char* what) {
  Napi::Error error = Napi::Error::New(env, std::string(entry.name) + ": " + what);
  error.Set("code", code);
  return error;
}

// No C++ exception may reach Node.
Napi::Function guarded(Napi::Env env, Export entry) {
  const auto call = [entry](const Napi::CallbackInfo& info) -> Napi::Value {
    try {
      Arguments args(info);
      return entry.call(args);
    } catch (const Napi::Error&) {
      throw;
    } catch (const Error& error) {
      throw toJavaScript(info.Env(), entry, error.code(), error.what());
    } catch (const std::bad_alloc&) {
      throw toJavaScript(info.Env(), entry, "OUT_OF_MEMORY", "not enough memory");
    } catch (const std::exception& error) {
      throw toJavaScript(info.Env(), entry, "NUMERICAL_FAILURE", error.what());
    }
  };
  return Napi::Function::New(env, call, entry.name);
}

}  // namespace
}  // namespace lowrank::binding

// Runs once per JavaScript thread, each of which has its own settings.
static Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  using namespace lowrank;
  using namespace lowrank::binding;
  env.SetInstanceData(new Machine<double>{1, supportedInstructionSets().back().loops});
  const std::vector<Export> settings = {{"setThreads", setThreads},
                                        {"setBackground", setBackground},
                                        {"setInstructionSet", setInstructionSet},
                                        {"adviseHugePages", callAdviseHugePages},
                                        {"describe", describe}};
  for (const auto& group :
       {settings, denseExports(), sparseExports(), elementwiseExports(), robustExports(),
        readingExports(), rowExports(), gapExports(), visionExports()}) {
    for (const Export& entry : group) exports.Set(entry.name, guarded(env, entry));
  }
  return exports;
}

NODE_API_MODULE(lowrank, initialize)
