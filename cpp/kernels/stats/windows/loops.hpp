// The moments of a block of rows from one three-axis sensor.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::windows {

// Over the rows in which all three axes are finite. Without any, the rest means nothing.
struct Moments {
    double count;
    double mean[3];
    double squares[3];   // summed, about the mean
    double products[3];  // likewise, of xy, yz and zx
    double least[3];
    double most[3];
};

struct Loops {
    // Rows are `stride` values apart, and there is at least one.
    Moments (*moments)(const double* first, std::int64_t rows, std::int64_t stride);
};

const Loops& loops_for(simd::Baseline);
const Loops& loops_for(simd::Avx2);
const Loops& loops_for(simd::Avx512);

}  // namespace dosetrace::windows
