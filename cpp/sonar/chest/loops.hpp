// The tracker's loops over the bins of a frame. A profile is pairs of real and imaginary parts.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::chest {

// The motion meter's state, with one value for each bin.
struct Changes {
    const float* gates;
    const float* max_cosines;
    float* steps;      // the smoothed power of the change from frame to frame
    float* agreement;  // that power times the cosine of the angle between successive changes
    float* means;      // a profile, smoothed over a few breaths
    float* variances;
};

struct ChangeRules {
    float fast_alpha;
    float slow_alpha;
    float min_power;
    float echo_gate;
    float own_gate;
};

struct Spread {
    float lower_quartile;
    float max;
};

struct Loops {
    // Gives the spread over the bins of the second difference's power, and updates `last` and
    // `last_change`. `scratch` holds three values for each bin, and one more vector.
    Spread (*second_difference)(const float* profile, std::int64_t bins, float* last,
                                float* last_change, float* scratch);

    // Counts the bins whose change from the second to the third of three rows is large and fast.
    int (*sudden_changes)(const float* rows, std::int64_t bins, ChangeRules rules, Changes changes);

    // With z a row less the first, sums z, z times the conjugate of z[bin], and z's parts squared.
    void (*sum_products)(const float* rows, std::int64_t count, std::int64_t bins, std::int64_t bin,
                         float* sums, float* products, float* squares);

    static const Loops& for_target(simd::Baseline);
    static const Loops& for_target(simd::Avx2);
    static const Loops& for_target(simd::Avx512);
};

}  // namespace dosetrace::chest
