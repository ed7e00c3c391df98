// Layout: column-major doubles, padded with zero rows that add nothing to any sum. A fit of a few
// thousand rows stays in the cache, and is bound by multiply-add throughput.
#include "kernels/huber/loops.hpp"

#include "simd/vector.hpp"

namespace dosetrace::huber {
namespace {

using simd::broadcast;
using simd::Doubles;
using simd::load;
using simd::store;

constexpr std::int64_t lanes = simd::lanes;
static_assert(row_multiple % lanes == 0);

// For x <= 0, to 1e-15. Writes x as n ln 2 + r, and sums the series of exp(r) by Estrin's scheme.
Doubles exp_negative(Doubles x) {
    constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
    constexpr double log2_e = 0x1.71547652b82fep0;
    constexpr double ln2_high = 0x1.62e42feep-1;
    constexpr double ln2_low = 0x1.a39ef35793c76p-33;
    x = simd::max(x, broadcast(-200));  // keeps later products clear of subnormal numbers
    const Doubles rounded = (x * log2_e) + rounder;
    const Doubles n = rounded - rounder;
    const Doubles r = x - (n * ln2_high) - (n * ln2_low);
    const Doubles r2 = r * r;
    const Doubles r4 = r2 * r2;
    const Doubles low = 1 + r + (r2 * ((1. / 2) + (r * (1. / 6))));
    const Doubles middle = (1. / 24) + (r * (1. / 120)) + (r2 * ((1. / 720) + (r * (1. / 5040))));
    const Doubles high = (1. / 40320) + (r * (1. / 362880)) +
                         (r2 * ((1. / 3628800) + (r * (1. / 39916800)))) + (r4 * (1. / 479001600));
    const Doubles series = low + (r4 * (middle + (r4 * high)));
    using Words [[gnu::vector_size(simd::vector_bytes)]] = std::uint64_t;
    return __builtin_bit_cast(
        Doubles, __builtin_bit_cast(Words, series) + (__builtin_bit_cast(Words, rounded) << 52));
}

Spacing load_series(const double* t, const double* y, DecayRows out) {
    const std::int64_t rows = out.rows;
    double* u = out.u;
    const double origin = t[0];
    const double per_time = 1 / (t[rows - 1] - origin);
    const double per_row = 1 / static_cast<double>(rows - 1);
    // Zero times a number that is not finite is NaN.
    Doubles probe = 0 * broadcast(y[0] + per_time + (t[rows - 1] - origin));
    Doubles min_step{};
    Doubles off_grid{};
    std::int64_t i = 1;
    for (; i + lanes <= rows; i += lanes) {
        const Doubles scaled = (load(t + i) - origin) * per_time;
        const Doubles on_grid = (simd::lane_indices() + static_cast<double>(i)) * per_row;
        off_grid = simd::max(off_grid, simd::abs(scaled - on_grid));
        min_step = simd::min(load(t + i) - load(t + i - 1), min_step);
        probe += (0 * scaled) + (0 * load(y + i));
        store(u + i, scaled);
    }
    for (; i < rows; ++i) {
        u[i] = (t[i] - origin) * per_time;
        off_grid =
            simd::max(off_grid, simd::abs(broadcast(u[i] - (static_cast<double>(i) * per_row))));
        min_step = simd::min(broadcast(t[i] - t[i - 1]), min_step);
        probe += (0 * u[i]) + (0 * y[i]);
    }
    u[0] = 0;
    std::memcpy(out.y, y, rows * sizeof(double));
    if (!(simd::sum(probe + min_step) == 0)) return Spacing::unusable;
    return simd::bits(off_grid > 1e-15) == 0 ? Spacing::even : Spacing::uneven;
}

void linear_residuals(Columns columns, const double* coef, const double* y, double* residual) {
    for (std::int64_t i = 0; i < columns.rows; i += lanes) {
        Doubles rest = load(y + i);
        for (std::int64_t j = 0; j < columns.width; ++j) {
            rest -= coef[j] * load(columns.data + (j * columns.stride) + i);
        }
        store(residual + i, rest);
    }
}

// On an even grid, each value is a fixed share of one that is a few vectors back.
void decay_residuals(DecayCurve curve, bool even, DecayRows rows) {
    constexpr std::int64_t in_flight = 4;
    constexpr std::int64_t back = in_flight * lanes;
    constexpr std::int64_t run = 2048;  // after which rounding has added up, and it starts afresh
    const double gain = curve.rise / (1 - __builtin_exp(-curve.rate));
    const auto fresh = [&](std::int64_t i) { return exp_negative(-curve.rate * load(rows.u + i)); };
    const auto write = [&](std::int64_t i, Doubles decay) {
        store(rows.decay + i, decay);
        store(rows.residual + i, load(rows.y + i) - curve.start - (gain * (1 - decay)));
    };
    std::int64_t i = 0;
    if (even && rows.rows > 2 * back && curve.rate < 200) {
        const double share = __builtin_exp(-curve.rate * rows.u[back]);
        Doubles decays[in_flight] = {};
        for (; i + back <= rows.rows; i += back) {
#pragma GCC unroll 4
            for (std::int64_t v = 0; v < in_flight; ++v) {
                decays[v] = i % run == 0 ? fresh(i + (v * lanes)) : share * decays[v];
                write(i + (v * lanes), decays[v]);
            }
        }
    }
    for (; i < rows.rows; i += lanes) write(i, fresh(i));
    for (std::int64_t k = rows.rows; k < i; ++k) rows.residual[k] = 0;
}

double loss(const double* residual, std::int64_t rows, double knee) {
    constexpr std::int64_t in_flight = row_multiple / lanes;
    Doubles sums[in_flight] = {};
    for (std::int64_t i = 0; i < rows; i += row_multiple) {
        for (std::int64_t v = 0; v < in_flight; ++v) {
            const Doubles size = simd::abs(load(residual + i + (v * lanes)));
            const Doubles inside = simd::min(size, broadcast(knee));
            sums[v] += inside * (size - (0.5 * inside));
        }
    }
    for (std::int64_t v = 1; v < in_flight; ++v) sums[0] += sums[v];
    return simd::sum(sums[0]);
}

struct Weights {
    Doubles weight;
    Doubles influence;
};

// The weights affect the steps but not the minimum. So a reciprocal within 5 %, from the bits of
// its exponent, is enough; a division would take longer than all the rest.
Weights weigh(Doubles residual, double knee, double tail) {
    constexpr std::int64_t bits_of_reciprocal = 0x7fde623822fc16e6;
    const Doubles size = simd::abs(residual);
    const auto over_size =
        __builtin_bit_cast(Doubles, bits_of_reciprocal - __builtin_bit_cast(simd::Mask, size));
    return {.weight = size <= knee ? broadcast(1) : tail * knee * simd::max(over_size, Doubles{}),
            .influence = simd::min(simd::max(residual, broadcast(-knee)), broadcast(knee))};
}

// A narrow problem's sums all fit in registers. `column(a, i)` gives the Jacobian's.
template <std::int64_t width, class Column>
void narrow_equations(const Column& column, const double* residual, std::int64_t rows,
                      Equations out) {
    Doubles influences[width] = {};
    Doubles products[width][width] = {};
    for (std::int64_t i = 0; i < rows; i += lanes) {
        const Weights row = weigh(load(residual + i), out.knee, out.tail);
        Doubles x[width];
#pragma GCC unroll 3
        for (std::int64_t a = 0; a < width; ++a) {
            x[a] = column(a, i);
            influences[a] += x[a] * row.influence;
#pragma GCC unroll 3
            for (std::int64_t b = 0; b <= a; ++b) products[a][b] += row.weight * x[a] * x[b];
        }
    }
    for (std::int64_t a = 0; a < width; ++a) {
        out.gradient[a] = simd::sum(influences[a]);
        for (std::int64_t b = 0; b <= a; ++b) {
            out.curvature[(a * width) + b] = simd::sum(products[a][b]);
        }
    }
}

template <std::int64_t width>
void narrow_design(Columns design, const double* residual, Equations out) {
    const auto column = [=](std::int64_t a, std::int64_t i) {
        return load(design.data + (a * design.stride) + i);
    };
    narrow_equations<width>(column, residual, design.rows, out);
}

void decay_equations(DecayCurve curve, DecayRows rows, Equations out) {
    const double at_end = __builtin_exp(-curve.rate);
    const double norm = 1 / (1 - at_end);
    const double chain = curve.rise * norm * (1 + curve.rate);
    // The padding has u = 0, which makes the other columns 0 there.
    const Doubles last_ones = simd::first_lanes(rows.rows % lanes) ? broadcast(1) : Doubles{};
    const auto column = [last_ones, rows, norm, chain, at_end](std::int64_t a, std::int64_t i) {
        const Doubles decay = load(rows.decay + i);
        const Doubles shape = (1 - decay) * norm;
        const Doubles one = i + lanes <= rows.rows ? broadcast(1) : last_ones;
        return a == 0   ? one
               : a == 1 ? shape
                        : chain * ((load(rows.u + i) * decay) - (shape * at_end));
    };
    narrow_equations<3>(column, rows.residual, rows.rows, out);
}

// A wide problem is accumulated in strips of rows.
void wide_design(Columns jacobian, const double* residual, Equations out) {
    const auto [knee, tail, gradient, curvature] = out;
    constexpr std::int64_t strip = 256;
    const std::int64_t width = jacobian.width;
    std::memset(gradient, 0, width * sizeof(double));
    std::memset(curvature, 0, width * width * sizeof(double));
    for (std::int64_t start = 0; start < jacobian.rows; start += strip) {
        const std::int64_t rest = (jacobian.rows - start + lanes - 1) / lanes;
        const std::int64_t vectors = rest < strip / lanes ? rest : strip / lanes;
        const auto x = [=](std::int64_t column, std::int64_t v) {
            return load(jacobian.data + (column * jacobian.stride) + start + (v * lanes));
        };
        Weights rows[strip / lanes];
        for (std::int64_t v = 0; v < vectors; ++v) {
            rows[v] = weigh(load(residual + start + (v * lanes)), knee, tail);
        }
        for (std::int64_t a = 0; a < width; ++a) {
            Doubles influence{};
            for (std::int64_t v = 0; v < vectors; ++v) influence += x(a, v) * rows[v].influence;
            gradient[a] += simd::sum(influence);
            for (std::int64_t b = 0; b <= a; ++b) {
                Doubles sum{};
                for (std::int64_t v = 0; v < vectors; ++v)
                    sum += rows[v].weight * x(a, v) * x(b, v);
                curvature[(a * width) + b] += simd::sum(sum);
            }
        }
    }
}

void linear_equations(Columns design, const double* residual, Equations out) {
    constexpr decltype(&wide_design) by_width[] = {wide_design, narrow_design<1>, narrow_design<2>,
                                                   narrow_design<3>};
    by_width[design.width <= 3 ? design.width : 0](design, residual, out);
}

// Marks the hits 64 to a word, so that rows without one cost no branch.
template <bool folded>
BracketCounts bracket(const double* values, std::int64_t rows, double centre, double low,
                      double high, double* out) {
    BracketCounts counts{};
    for (std::int64_t start = 0; start < rows; start += 64) {
        const std::int64_t length = rows - start < 64 ? rows - start : 64;
        std::uint64_t under_low = 0;
        std::uint64_t under_high = 0;
        const auto mark = [&](std::int64_t i) {
            const Doubles x =
                folded ? simd::abs(load(values + start + i) - centre) : load(values + start + i);
            under_low |= std::uint64_t{simd::bits_below(x, broadcast(low))} << i;
            under_high |= std::uint64_t{simd::bits_below(x, broadcast(high))} << i;
        };
        if (length == 64) {
#pragma GCC unroll 32
            for (std::int64_t i = 0; i < 64; i += lanes) mark(i);
        } else {
            for (std::int64_t i = 0; i < length; i += lanes) mark(i);
        }
        const std::uint64_t real = ~0ULL >> (64 - length);
        counts.below += __builtin_popcountll(under_low & real);
        for (std::uint64_t hits = under_high & ~under_low & real; hits != 0; hits &= hits - 1) {
            const double value = values[start + __builtin_ctzll(hits)];
            out[counts.between++] = folded ? __builtin_fabs(value - centre) : value;
        }
    }
    return counts;
}

BracketCounts bracket(const double* values, std::int64_t rows, double centre, bool folded,
                      double low, double high, double* out) {
    return folded ? bracket<true>(values, rows, centre, low, high, out)
                  : bracket<false>(values, rows, centre, low, high, out);
}

constexpr Loops loops{.load_series = load_series,
                      .linear_residuals = linear_residuals,
                      .decay_residuals = decay_residuals,
                      .loss = loss,
                      .linear_equations = linear_equations,
                      .decay_equations = decay_equations,
                      .bracket = bracket};

}  // namespace

const Loops& Loops::for_target(simd::Compiled) { return loops; }

}  // namespace dosetrace::huber
