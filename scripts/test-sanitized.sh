#!/usr/bin/env bash
# Runs the kernel tests against an addon built with AddressSanitizer and UBSan.
set -euo pipefail
cd "$(dirname "$0")/.."

npx cmake-js build --log-level warn --out build-sanitized --CDLOWRANK_SANITIZE=ON

# Node is not instrumented, so the runtime is preloaded, with libstdc++ for its exception hooks.
# V8 frees little at exit, which would bury any leak of ours in reports.
runtime="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)"
LOWRANK_ADDON="$PWD/build-sanitized/Release/lowrank.node" \
  ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
  UBSAN_OPTIONS=print_stacktrace=1 \
  LD_PRELOAD="$runtime" \
  node node_modules/vitest/vitest.mjs run test/backend/kernels test/backend/binding
