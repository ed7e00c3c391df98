#!/bin/sh
# Fuzz the kernels under AddressSanitizer and UBSan. Arguments go to `python -m fuzz kernels`.
# Needs g++, cmake, ninja and pybind11. $BUILD is the build's folder.
set -eu
cd "$(dirname "$0")/.."
build=${BUILD:-$PWD/build/sanitized}
flags="-O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-omit-frame-pointer"

[ -f "$build/build.ninja" ] || CXX=g++ cmake -S . -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_FLAGS="$flags -D_GLIBCXX_ASSERTIONS" -Dpybind11_DIR="$(python -m pybind11 --cmakedir)"
cmake --build "$build" -j 2
rm -rf "$build/site"
mkdir "$build/site"
cp -pR python/dosetrace "$build/site"
cp "$build"/_core*.so "$build/site/dosetrace"

export PYTHONPATH="$build/site${PYTHONPATH:+:$PYTHONPATH}"
export ASAN_OPTIONS=detect_leaks=0:handle_abort=1:quarantine_size_mb=64:malloc_context_size=5
export UBSAN_OPTIONS="${UBSAN_OPTIONS:-halt_on_error=1:print_stacktrace=1}"
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  exec python -m fuzz kernels "$@"
