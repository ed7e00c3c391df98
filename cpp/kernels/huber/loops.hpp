// The Huber fits' loops over rows.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::huber {

// Every array is padded with zeros to a multiple of this many rows.
constexpr std::int64_t row_multiple = 8;

// `width` columns of `rows` values, `stride` apart.
struct Columns {
    double* data;
    std::int64_t rows;
    std::int64_t stride;
    std::int64_t width;
};

// y = start + rise * (1 - exp(-rate * u)) / (1 - exp(-rate)), for u from 0 to 1.
struct DecayCurve {
    double start;
    double rise;
    double rate;
};

// Four columns of `rows` values. A curve's Jacobian is worked out from them as it is needed, so
// that a usual fit stays in the first-level cache.
struct DecayRows {
    double* u;
    double* y;
    double* decay;  // exp(-rate * u)
    double* residual;
    std::int64_t rows;
};

// Where a fit's normal equations go: J' clip(r, knee), and the lower triangle of J' W J row by row.
// W is 1 inside the knee, and outside it about tail * knee / |r|.
struct Equations {
    double knee;
    double tail;
    double* gradient;
    double* curvature;
};

enum class Spacing : std::uint8_t { unusable, uneven, even };

struct BracketCounts {
    std::int64_t below;
    std::int64_t between;
};

struct Loops {
    // Fills u with t scaled to run from 0 to 1, and copies y, for two rows or more. The spacing is
    // unusable if t decreases or anything is not finite.
    Spacing (*load_series)(const double* t, const double* y, DecayRows out);

    // residual = y - columns * coef
    void (*linear_residuals)(Columns columns, const double* coef, const double* y,
                             double* residual);

    // Fills the last two columns. `even` says that u rises in equal steps.
    void (*decay_residuals)(DecayCurve curve, bool even, DecayRows rows);

    // The sum of equation 7 of Hossain et al. (2014).
    double (*loss)(const double* residual, std::int64_t rows, double knee);

    void (*linear_equations)(Columns design, const double* residual, Equations out);

    // The normal equations for the start, the rise and log(1 + rate).
    void (*decay_equations)(DecayCurve curve, DecayRows rows, Equations out);

    // Sorts the values, or |value - centre| if `folded`, into those under `low`, which it counts,
    // and those from there up to but not including `high`, which it also copies out.
    BracketCounts (*bracket)(const double* values, std::int64_t rows, double centre, bool folded,
                             double low, double high, double* out);

    static const Loops& for_target(simd::Baseline);
    static const Loops& for_target(simd::Avx2);
    static const Loops& for_target(simd::Avx512);
};

}  // namespace dosetrace::huber
