// The vectorised loops of stats.hpp and windows.hpp.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::stats {

// How many samples are finite, and how many equal the minimum and the maximum.
struct ExtremeCounts {
    double present;
    double at_min;
    double at_max;
    bool constant;
};

struct Moments {
    double count;
    double sum;
    double sum_of_squares;
};

// The moments of the rows whose three axes are all finite. If `count` is 0, the rest is undefined.
struct AxisMoments {
    double count;
    double mean[3];
    double squares[3];   // the sums of squares about the mean
    double products[3];  // the sums of xy, yz and zx about the means
    double min[3];
    double max[3];
};

// A regression tree of depth three. Split i leads to node 2i + 2 if its feature is above its
// threshold, and else to node 2i + 1.
struct Tree {
    std::int32_t features[7];
    float thresholds[7];
    float leaves[8];
};

constexpr std::int64_t tree_batch_rows = 64;

// None reads or writes beyond its range.
struct Loops {
    ExtremeCounts (*count_extremes)(const double* in, std::int64_t width);

    // out[i] is the sum of in[i] to in[i + width - 1], in that order.
    void (*moving_sums)(const double* in, std::int64_t count, std::int64_t width, double* out);

    // Counts and sums only the finite values.
    Moments (*moments)(const double* in, std::int64_t count);

    // For one three-axis sensor. Rows are `stride` values apart, and there is at least one.
    AxisMoments (*axis_moments)(const double* first, std::int64_t rows, std::int64_t stride);

    // Takes one value out of a sorted list and puts another in. The list is filled up with infinity
    // to a multiple of eight.
    void (*exchange)(double* sorted, std::int64_t count, double leaving, double entering);

    // Sums the trees for `tree_batch_rows` rows, of which each feature's values are contiguous.
    void (*sum_trees)(const Tree* trees, std::int64_t count, const float* columns, float* out);

    static const Loops& for_target(simd::Baseline);
    static const Loops& for_target(simd::Avx2);
    static const Loops& for_target(simd::Avx512);
};

}  // namespace dosetrace::stats
