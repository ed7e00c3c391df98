// Layout: contiguous doubles, in runs short enough for the first-level cache.
#include "kernels/stats/loops.hpp"

#include "simd/vector.hpp"

namespace dosetrace::series {
namespace {

using simd::Doubles;
using simd::Mask;

constexpr std::int64_t lanes = simd::lanes;

// The last vector of a window is filled up with NaN.
template <class Visit>
void each_vector(const double* in, std::int64_t width, Visit visit) {
    std::int64_t i = 0;
    for (; i + lanes <= width; i += lanes) visit(simd::load(in + i));
    if (i == width) return;
    Doubles rest = simd::broadcast(__builtin_nan(""));
    for (std::int64_t lane = 0; i + lane < width; ++lane) rest[lane] = in[i + lane];
    visit(rest);
}

struct Range {
    Doubles lows = simd::broadcast(__builtin_inf());
    Doubles highs = -lows;

    void add(Doubles values) {
        lows = simd::min(values, lows);
        highs = simd::max(values, highs);
    }
};

// A comparison gives -1 where it holds.
double count_of(Mask sums) {
    std::int64_t total = 0;
    for (std::int64_t lane = 0; lane < lanes; ++lane) total -= sums[lane];
    return static_cast<double>(total);
}

Status judge_window(const double* in, std::int64_t width, Limits limits) {
    Range even;
    Range odd;
    std::int64_t i = 0;
    for (; i + (2 * lanes) <= width; i += 2 * lanes) {
        even.add(simd::load(in + i));
        odd.add(simd::load(in + i + lanes));
    }
    each_vector(in + i, width - i, [&](Doubles values) { even.add(values); });
    const double low = simd::least(simd::min(even.lows, odd.lows));
    const double high = -simd::least(-simd::max(even.highs, odd.highs));

    Mask finite{};
    Mask lowest{};
    Mask highest{};
    each_vector(in, width, [&](Doubles values) {
        finite += simd::is_finite(values);
        lowest += values == low;
        highest += values == high;
    });
    const double present = count_of(finite);
    const double at_low = count_of(lowest);
    const double at_high = count_of(highest);
    if (present < (1 - limits.missing) * static_cast<double>(width)) return missing;
    if (low == high) return flat;
    const bool swings =
        at_low > limits.on_each_rail * present && at_high > limits.on_each_rail * present;
    return swings || at_low + at_high > limits.on_rails * present ? clipped : good;
}

void moving_sums(const double* in, std::int64_t count, std::int64_t width, double* out) {
    constexpr std::int64_t in_flight = 4;
    std::int64_t i = 0;
    for (; i + (in_flight * lanes) <= count; i += in_flight * lanes) {
        Doubles sums[in_flight] = {};
        for (std::int64_t k = 0; k < width; ++k) {
            for (std::int64_t v = 0; v < in_flight; ++v)
                sums[v] += simd::load(in + i + k + (v * lanes));
        }
        for (std::int64_t v = 0; v < in_flight; ++v) simd::store(out + i + (v * lanes), sums[v]);
    }
    for (; i < count; ++i) {
        out[i] = 0;
        for (std::int64_t k = 0; k < width; ++k) out[i] += in[i + k];
    }
}

Moments moments(const double* in, std::int64_t count) {
    Doubles counts{};
    Doubles sums{};
    Doubles squares{};
    each_vector(in, count, [&](Doubles values) {
        counts = simd::is_finite(values) ? counts + 1 : counts;
        values = simd::is_finite(values) ? values : Doubles{};
        sums += values;
        squares += values * values;
    });
    return {
        .count = simd::sum(counts), .sum = simd::sum(sums), .sum_of_squares = simd::sum(squares)};
}

// By selections alone, as a search would be mispredicted.
void exchange(double* sorted, std::int64_t count, double leaving, double entering) {
    const Doubles infinity = simd::broadcast(__builtin_inf());
    Doubles before = -infinity;
    for (std::int64_t i = 0; i < count; i += lanes) {
        const Doubles own = simd::load(sorted + i);
        const Doubles next = i + lanes < count ? simd::load(sorted + i + lanes) : infinity;
        const Doubles rest = own < leaving ? own : simd::delayed<lanes - 1>(own, next);
        const Doubles placed = simd::min(rest, simd::broadcast(entering));
        simd::store(sorted + i, simd::max(simd::delayed<1>(before, rest), placed));
        before = rest;
    }
}

}  // namespace

const Loops& loops_for(simd::Compiled) {
    static constexpr Loops loops{.judge_window = judge_window,
                                 .moving_sums = moving_sums,
                                 .moments = moments,
                                 .exchange = exchange};
    return loops;
}

}  // namespace dosetrace::series
