// The loops of the small passes.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::series {

// The largest shares of a window's samples that pass.
struct Limits {
    double missing;
    double on_rails;
    double on_each_rail;
};

enum Status : std::uint8_t { good, missing, flat, clipped };

struct Moments {
    double count;
    double sum;
    double sum_of_squares;
};

// None reads or writes beyond its range.
struct Loops {
    // By how its samples lie between its extremes.
    Status (*judge_window)(const double* in, std::int64_t width, Limits limits);

    // out[i] is the sum of in[i] to in[i + width - 1], in that order.
    void (*moving_sums)(const double* in, std::int64_t count, std::int64_t width, double* out);

    // Of the finite values.
    Moments (*moments)(const double* in, std::int64_t count);

    // Takes one value out of a sorted list and puts another in. The list is filled up with infinity
    // to a multiple of eight.
    void (*exchange)(double* sorted, std::int64_t count, double leaving, double entering);
};

const Loops& loops_for(simd::Baseline);
const Loops& loops_for(simd::Avx2);
const Loops& loops_for(simd::Avx512);

}  // namespace dosetrace::series
