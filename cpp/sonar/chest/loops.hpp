// The tracker's loops over the bins of a frame. A profile is pairs of real and imaginary parts.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::chest {

// For each bin, what the motion meter keeps.
struct Changes {
    const float* gates;
    const float* most_cosines;
    float* steps;      // the smoothed power of the change from frame to frame
    float* agreement;  // the same times the cosine of the turn between two changes
    float* means;      // a profile, smoothed over a few breaths
    float* variances;
};

struct ChangeRules {
    float quick_share;
    float slow_share;
    float least_power;
    float echo_gate;
    float own_gate;
};

struct Spread {
    float lower_quartile;
    float most;
};

struct Loops {
    // Of the power of the second difference over the bins. Updates `last` and `last_change`.
    // `scratch` holds three values for each bin, and a vector more.
    Spread (*roughness)(const float* profile, std::int64_t bins, float* last, float* last_change,
                        float* scratch);

    // Counts the bins whose change from the second to the third of three rows is large and fast.
    int (*sudden_changes)(const float* rows, std::int64_t bins, ChangeRules rules, Changes changes);

    // With z a row less the first, sums z, z times the conjugate of z[bin], and z's parts squared.
    void (*sum_products)(const float* rows, std::int64_t count, std::int64_t bins, std::int64_t bin,
                         float* sums, float* products, float* squares);
};

const Loops& loops_for(simd::Baseline);
const Loops& loops_for(simd::Avx2);
const Loops& loops_for(simd::Avx512);

}  // namespace dosetrace::chest
