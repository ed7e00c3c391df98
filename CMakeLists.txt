cmake_minimum_required(VERSION 3.20...4.0)
project(dosetrace LANGUAGES CXX)

option(DOSETRACE_TEST_PROGRAM "Build tests/cpp, which needs no Python, in place of the module" OFF)
set(DOSETRACE_FOLDERS "*" CACHE STRING "The folders of cpp/ that the test program takes")

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "dosetrace needs GCC or Clang (clang-cl on Windows) for their vector "
                      "extensions; found ${CMAKE_CXX_COMPILER_ID}.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Link-time optimisation could move code between instruction sets.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

find_package(Threads REQUIRED)

list(TRANSFORM DOSETRACE_FOLDERS REPLACE ".+" "cpp/\\0/*.cpp" OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
list(FILTER sources EXCLUDE REGEX "/bindings/[^/]+$")
include_directories(cpp)

set(gnu "$<$<STREQUAL:${CMAKE_CXX_COMPILER_FRONTEND_VARIANT},MSVC>:/clang:>")
add_compile_options(${gnu}-Wall ${gnu}-Wextra ${gnu}-fno-math-errno)

if(DOSETRACE_TEST_PROGRAM)
  set(product kernel_tests)
  include(tests/cpp/program.cmake)
else()
  set(product _core)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core MODULE ${bindings} ${sources})
  # pybind11 takes most of the time to compile, so its files are compiled as one.
  set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP bindings)
  install(TARGETS _core LIBRARY DESTINATION dosetrace)
endif()
set_target_properties(${product} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_link_libraries(${product} PRIVATE Threads::Threads)

# Every loops.cpp is compiled once per instruction set; everything else once, for the baseline.
set(loops ${sources})
list(FILTER loops INCLUDE REGEX "/loops\\.cpp$")

function(add_simd_target name)
  add_library(loops_${name} OBJECT ${loops})
  list(TRANSFORM ARGN PREPEND ${gnu})
  target_compile_options(loops_${name} PRIVATE ${ARGN})
  string(TOUPPER ${name} upper)
  target_compile_definitions(loops_${name} PRIVATE DOSETRACE_TARGET_${upper})
  target_link_libraries(${product} PRIVATE loops_${name})
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" DOSETRACE_X86_64)
if(DOSETRACE_X86_64)
  add_simd_target(avx2 -mavx2 -mfma)
  add_simd_target(avx512 -mavx2 -mfma -mavx512f -mavx512dq -mavx512bw -mavx512vl)
endif()
