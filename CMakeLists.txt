cmake_minimum_required(VERSION 3.16)
project(lowrank LANGUAGES CXX)

option(LOWRANK_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
# Homebrew keeps OpenBLAS out of its linked folders.
find_library(OPENBLAS_LIBRARY NAMES openblas
  PATHS "$ENV{HOMEBREW_PREFIX}" /opt/homebrew /usr/local /home/linuxbrew/.linuxbrew
  PATH_SUFFIXES openblas-pthread opt/openblas/lib)
if(NOT OPENBLAS_LIBRARY)
  message(FATAL_ERROR "OpenBLAS was not found. On Debian or Ubuntu: apt-get install libopenblas-dev. On macOS: brew install openblas")
endif()

include_directories(native)
add_compile_options(-Wall -Wextra -Wshadow)
if(LOWRANK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g -O1)
  add_link_options(-fsanitize=address,undefined)
endif()

add_library(lowrank MODULE
  native/binding/addon.cpp
  native/binding/arguments.cpp
  native/binding/dense.cpp
  native/binding/elementwise.cpp
  native/binding/gaps.cpp
  native/binding/reading.cpp
  native/binding/robust.cpp
  native/binding/rows.cpp
  native/binding/sparse.cpp
  native/binding/vision.cpp
  native/runtime/blas_threads.cpp
  native/runtime/memory.cpp
  native/runtime/thread_pool.cpp
  native/simd/dispatch.cpp)
set_target_properties(lowrank PROPERTIES PREFIX "" SUFFIX ".node")
# cmake-js puts the Node-API and node-addon-api headers in CMAKE_JS_INC.
target_include_directories(lowrank SYSTEM PRIVATE ${CMAKE_JS_INC})
# A worker that is being terminated cannot take an exception; without the last flag that aborts.
target_compile_definitions(lowrank PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_libraries(lowrank PRIVATE ${OPENBLAS_LIBRARY} Threads::Threads)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Node unloads an addon with the last worker that uses it, but our threads live on.
  target_link_options(lowrank PRIVATE "LINKER:-z,nodelete")
endif()

# The inner loops are compiled once per instruction set; native/simd/dispatch.cpp picks one.
function(add_loops name vector_bytes)
  add_library(loops_${name} OBJECT native/simd/loops.cpp)
  target_compile_definitions(loops_${name} PRIVATE LOWRANK_ISA=${name} LOWRANK_VECTOR_BYTES=${vector_bytes})
  target_compile_options(loops_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_link_libraries(lowrank PRIVATE loops_${name})
endfunction()

add_loops(baseline 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_loops(avx2 32 -mavx2 -mfma)
  add_loops(avx512 64 -mavx512f -mavx512dq -mavx512vl -mfma)
  target_compile_definitions(lowrank PRIVATE LOWRANK_X86)
endif()
