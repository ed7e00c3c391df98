// Layout: a window of contiguous doubles, passed over twice while it is in the first-level cache.
#include "series/loops.hpp"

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

Status judge_window(const double* in, std::int64_t width, Limits limits) {
    Doubles lows = simd::broadcast(__builtin_inf());
    Doubles highs = -lows;
    each_vector(in, width, [&](Doubles values) {
        lows = simd::min(values, lows);
        highs = simd::max(values, highs);
    });
    const double low = simd::least(lows);
    const double high = -simd::least(-highs);

    // The three counts share a word, 21 bits each.
    constexpr std::int64_t bits = 21;
    constexpr std::int64_t one = 1;
    Mask counts{};
    each_vector(in, width, [&](Doubles values) {
        counts = simd::is_finite(values) ? counts + one : counts;
        counts = values == low ? counts + (one << bits) : counts;
        counts = values == high ? counts + (one << (2 * bits)) : counts;
    });
    std::int64_t total = 0;
    for (std::int64_t lane = 0; lane < lanes; ++lane) total += counts[lane];
    const auto field = [=](std::int64_t i) {
        return static_cast<double>((total >> (i * bits)) & ((one << bits) - 1));
    };
    const double present = field(0);
    const double at_low = field(1);
    const double at_high = field(2);
    if (present < (1 - limits.missing) * static_cast<double>(width)) return missing;
    if (low == high) return flat;
    const bool swings =
        at_low > limits.on_each_rail * present && at_high > limits.on_each_rail * present;
    return swings || at_low + at_high > limits.on_rails * present ? clipped : good;
}

}  // namespace

const Loops& loops_for(simd::Compiled) {
    static constexpr Loops loops{.judge_window = judge_window};
    return loops;
}

}  // namespace dosetrace::series
