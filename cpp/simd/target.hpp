// Which instruction set the hot loops run on.
//
// A kernel declares a table of function pointers, with one static `for_target` overload per tag
// below. Its loops.cpp, compiled once per tag, defines the overload for `simd::Compiled` (see
// vector.hpp).
#pragma once

#include <cstdint>

namespace dosetrace::simd {

enum class Target : std::uint8_t { baseline, avx2, avx512 };

struct Baseline {};  // SSE2 or NEON
struct Avx2 {};      // with FMA
struct Avx512 {};    // F, DQ, BW and VL

// The widest target that both the CPU and the operating system support.
Target widest_target();

Target active_target();

// Throws std::invalid_argument for a target beyond widest_target().
void select_target(Target target);

// A kernel's table of loops for the active target.
template <class Loops>
const Loops& active() {
#ifdef __x86_64__
    const Target target = active_target();
    if (target == Target::avx512) return Loops::for_target(Avx512{});
    if (target == Target::avx2) return Loops::for_target(Avx2{});
#endif
    return Loops::for_target(Baseline{});
}

}  // namespace dosetrace::simd
