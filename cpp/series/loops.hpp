// How the samples of a window lie between its extremes.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::series {

// The largest shares of them that pass.
struct Limits {
    double missing;
    double on_rails;
    double on_each_rail;
};

enum Status : std::uint8_t { good, missing, flat, clipped };

struct Loops {
    Status (*judge_window)(const double* in, std::int64_t width, Limits limits);
};

const Loops& loops_for(simd::Baseline);
const Loops& loops_for(simd::Avx2);
const Loops& loops_for(simd::Avx512);

}  // namespace dosetrace::series
