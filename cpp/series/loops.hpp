// How the samples of a window lie between its extremes.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::series {

struct Extremes {
    std::int32_t present;
    std::int32_t at_low;
    std::int32_t at_high;
    std::int32_t flat;
};

struct Loops {
    void (*extremes)(const double* in, std::int64_t windows, std::int64_t width, Extremes* out);
};

const Loops& loops_for(simd::Baseline);
const Loops& loops_for(simd::Avx2);
const Loops& loops_for(simd::Avx512);

}  // namespace dosetrace::series
