#!/usr/bin/env bash
# Checks the C++ with clang-format and clang-tidy; with --format, rewrites its layout instead.
set -euo pipefail
cd "$(dirname "$0")/.."

mapfile -t files < <(find native -name '*.cpp' -o -name '*.h')
if [[ ${1-} == --format ]]; then
  exec clang-format -i "${files[@]}"
fi
clang-format --dry-run --Werror "${files[@]}"
# The build (npm run setup) writes the compile commands.
find native -name '*.cpp' -print0 | xargs -0 -n 1 -P "$(nproc)" clang-tidy --quiet -p build
