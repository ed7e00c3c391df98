// The beat detector's loops over samples and peaks.
#pragma once

#include <cstdint>

#include "simd/prefetch.hpp"
#include "simd/target.hpp"

namespace dosetrace::qrs {

using simd::Prefetch;

// A loop may read or write this many values past the end of its range, and read `underrun` before.
constexpr std::int64_t overrun = 72;
constexpr std::int64_t underrun = 8;

// Anything larger counts as missing, so that no square overflows.
constexpr double largest = 1e140;

// Peaks are over 0.07 s apart, so no more than this many lie within the look-ahead.
constexpr std::int64_t max_ahead = 24;

// The band-pass filter has 37 taps at the highest working rate.
constexpr std::int64_t max_taps = 40;

// The number of filters in a bank.
constexpr std::size_t bank_size = 4;

// A template has this many points, and is tried at this many shifts.
constexpr std::size_t template_points = 24;
constexpr std::size_t template_shifts = 16;
constexpr std::size_t excerpt_points = template_points + template_shifts;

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
    double first_sample;  // the input sample that energy[0] corresponds to
    double width;         // input samples to a working sample
    double hz_per_radian;
};

struct PeakColumns {
    // The fields of Peak, then the envelope's lowest value nearby.
    double* sample;
    double* height;
    double* mean_frequency_hz;
    double* monotonicity;
    double* trough;
    // Statistics of the peak's look-ahead: the number of peaks, and their mean trough.
    double* count;
    double* background;
    // Room for the sums that a peak's description is made from.
    double* energy;
    double* change_energy;
};

// A tie gives the index of the first minimum or maximum.
struct Extremes {
    double low;
    double high;
    double at_low;
    double at_high;
};

struct Loops {
    // These convert to double, and do not overrun.
    void (*widen_int16)(const std::int16_t* in, std::int64_t count, double* out);
    void (*widen_float)(const float* in, std::int64_t count, double* out);
    void (*widen_double)(const double* in, std::int64_t count, double* out);

    // The sum of each cell of `width` samples; a cell's missing samples count as its mean.
    void (*decimate)(const double* in, std::int64_t cells, std::int64_t width, double* out);

    // in[i] - in[i - 1], or 0 where either is missing.
    void (*differentiate)(const double* in, std::int64_t count, double* out);

    // The sum over k of taps[k] * in[i - k], and its square unless `squares` is null.
    void (*filter)(const double* in, std::int64_t count, Taps taps, double* out, double* squares,
                   Prefetch& prefetch);

    // For each filter f of a bank, out[f * stride + i] is the sum over k of
    // taps[k * bank_size + f] * in[i + k].
    void (*filter_bank)(const double* in, std::int64_t count, Taps taps, double* out,
                        std::int64_t stride);

    // For each shift s, out[s] is the sum over rows r and points k of
    // templates[r * template_points + k] * excerpts[r * excerpt_points + s + k].
    void (*correlate)(const double* excerpts, const double* templates, std::int64_t rows,
                      double* out);

    // The power of `in` at each frequency w, given as the coefficient 2 cos(w).
    void (*goertzel)(const double* in, std::int64_t count, const double* coefficients,
                     std::int64_t bins, double* power);

    // Lists each i that is the maximum within `radius` to each side. A tie goes to the earliest.
    std::int64_t (*find_maxima)(const double* in, std::int64_t count, std::int64_t radius,
                                std::int32_t* found);

    void (*describe)(const Envelope& in, const std::int32_t* found, std::int64_t count,
                     PeakColumns out);

    // Fills in the look-ahead statistics of the first `due` peaks, over `reach` samples. The list
    // must end in sentinels whose sample is infinite.
    void (*look_ahead)(PeakColumns peaks, std::int64_t due, double reach);

    // Ignores NaN.
    Extremes (*extremes)(const double* in, std::int64_t count);

    static const Loops& for_target(simd::Baseline);
    static const Loops& for_target(simd::Avx2);
    static const Loops& for_target(simd::Avx512);
};

}  // namespace dosetrace::qrs
