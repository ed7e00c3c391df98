// The exponential moving average's loops over samples.
//
// They track the lag, x - ema(x), instead of the average. With decay = 1 - alpha,
//     lag[n] = decay * (lag[n - 1] + x[n] - x[n - 1]),
// so an offset costs no precision and a constant input gives exactly zero.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::trend {

// The loops take a multiple of this many samples.
constexpr std::int64_t step = 8;

// The filter state: the last vector that went through each stage of one recursion.
using Memory = double[4][step];

struct State {
    double decay[3];  // of the fast average (the only one of an EMA), the slow one and the signal
    double input[step];  // the last vector of the input, and below of the line
    double line[step];
    Memory memory[3];
};

// Writes `count` values to each output. If a sample is not finite, returns false and leaves the
// state as it was.
using Loop = bool (*)(const double* x, std::int64_t count, State& state, double* first,
                      double* second);

struct Loops {
    Loop ema;  // has no second output
    Loop line_and_signal;
    Loop line_and_histogram;  // line - signal

    // Lists where the sign differs from the last one that was not zero, and updates that `sign`.
    // May read, and write to `found`, up to 64 values too many.
    std::int64_t (*sign_changes)(const double* values, std::int64_t count, int& sign,
                                 std::int32_t* found);

    static const Loops& for_target(simd::Baseline);
    static const Loops& for_target(simd::Avx2);
    static const Loops& for_target(simd::Avx512);
};

}  // namespace dosetrace::trend
