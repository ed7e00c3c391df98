// The beat detector's loops over samples and peaks.
#pragma once

#include <cstdint>

#include "simd/prefetch.hpp"
#include "simd/target.hpp"

namespace dosetrace::qrs {

using simd::Upcoming;

// A loop may read or write this many values past the end of its range, and read `underrun` before.
constexpr std::int64_t overrun = 72;
constexpr std::int64_t underrun = 8;

// Peaks are over 0.07 s apart, so no more than this many lie within the look-ahead.
constexpr std::int64_t most_ahead = 24;

// Broad, fast complexes leave no trough between them, but noise is never so low in pitch.
constexpr double narrow_qrs_hz = 14;
constexpr double broadest_qrs_hz = 5;

// The band-pass has 37 at the highest working rate.
constexpr std::int64_t most_taps = 40;

struct Taps {
    const double* values;
    std::int64_t length;
};

// A block of the filters' outputs. For a peak at energy[i], its QRS starts at band[i] and slope[i].
struct Envelope {
    const double* energy;
    const double* band;
    const double* slope;
    std::int64_t qrs_radius;
    std::int64_t trough_radius;
    double first_sample;  // of the input, which energy[0] stands for
    double width;         // input samples to a working sample
    double hz_per_radian;
};

struct PeakColumns {
    // As in Peak, and the envelope's lowest value nearby.
    double* sample;
    double* height;
    double* pitch_hz;
    double* one_way;
    double* trough;
    // Of the peak and those ahead of it: their number, the place of the tallest among them, their
    // mean trough, and the tallest's height over that, with a bonus for a broad QRS.
    double* count;
    double* tallest;
    double* background;
    double* contrast;
};

// The places are those of the first such values.
struct Extremes {
    double low;
    double high;
    double at_low;
    double at_high;
};

struct Loops {
    // Exact in their range: no overrun.
    void (*widen_int16)(const std::int16_t* in, std::int64_t count, double* out);
    void (*widen_float)(const float* in, std::int64_t count, double* out);
    void (*widen_double)(const double* in, std::int64_t count, double* out);

    // The sum of each cell of `width` samples; a cell's missing samples count as its mean.
    void (*decimate)(const double* in, std::int64_t cells, std::int64_t width, double* out);

    // in[i] - in[i - 1], or 0 where either is missing.
    void (*differentiate)(const double* in, std::int64_t count, double* out);

    // The sum over k of taps[k] * in[i - k], and its square unless `squares` is null.
    void (*filter)(const double* in, std::int64_t count, Taps taps, double* out, double* squares,
                   Upcoming& upcoming);

    // Lists each i that tops the `radius` values before it and is not topped by those after it.
    std::int64_t (*find_maxima)(const double* in, std::int64_t count, std::int64_t radius,
                                std::int32_t* found);

    void (*describe)(const Envelope& in, const std::int32_t* found, std::int64_t count,
                     PeakColumns out);

    // For the first `due` peaks, over `reach` samples. The list ends in infinite samples.
    void (*look_ahead)(PeakColumns peaks, std::int64_t due, double reach);

    // Passes over NaN.
    Extremes (*extremes)(const double* in, std::int64_t count);
};

const Loops& loops_for(simd::Baseline);
const Loops& loops_for(simd::Avx2);
const Loops& loops_for(simd::Avx512);

}  // namespace dosetrace::qrs
