// Layout: contiguous doubles. The filters have a sample in each lane, at the working rate of at
// most 220 Hz, and are bound by multiply-adds. The loops over peaks have a peak in each lane. An
// output takes the same operations wherever it falls in a block, so no result depends on how the
// input is cut.
#include "kernels/qrs/loops.hpp"

#include "kernels/qrs/filters.hpp"
#include "simd/vector.hpp"

namespace dosetrace::qrs {
namespace {

using simd::max_lane;
using simd::min_lane;

constexpr double infinity = __builtin_inf();

// Folds `count` values into one vector. The last load overlaps the one before it.
template <class Pick>
Doubles fold(const double* in, std::int64_t count, double start, Pick pick) {
    Doubles result = broadcast(start);
    if (count < lanes) return pick(simd::first_lanes(count) ? load(in) : result, result);
    for (std::int64_t i = 0; i < count - lanes; i += lanes) result = pick(load(in + i), result);
    return pick(load(in + count - lanes), result);
}

Doubles lowest(const double* in, std::int64_t count) {
    return fold(in, count, infinity, [](Doubles a, Doubles b) { return simd::min(a, b); });
}

Doubles highest(const double* in, std::int64_t count) {
    return fold(in, count, -infinity, [](Doubles a, Doubles b) { return simd::max(a, b); });
}

double sum(Doubles values) {
    return simd::reduce_lanes(values, [](Doubles a, Doubles b) { return a + b; });
}

Extremes extremes(const double* in, std::int64_t count) {
    const double low = min_lane(lowest(in, count));
    const double high = max_lane(highest(in, count));
    Doubles at_low = broadcast(infinity);
    Doubles at_high = at_low;
    for (std::int64_t i = (count - 1) / lanes * lanes; i >= 0; i -= lanes) {
        const Doubles places = simd::lane_indices() + static_cast<double>(i);
        at_low = load(in + i) == low ? places : at_low;
        at_high = load(in + i) == high ? places : at_high;
    }
    return {.low = low, .high = high, .at_low = min_lane(at_low), .at_high = min_lane(at_high)};
}

// Compares each sample with its two neighbours, 64 to a word, then tests the whole radius.
std::int64_t find_maxima(const double* in, std::int64_t count, std::int64_t radius,
                         std::int32_t* found) {
    std::int64_t tops_in_all = 0;
    for (std::int64_t start = 0; start < count; start += 64) {
        std::uint64_t rising = 0;
#pragma GCC unroll 32
        for (std::int64_t i = 0; i < 64; i += lanes) {
            const double* at = in + start + i;
            rising |= std::uint64_t{simd::bits_below(earlier(at), load(at))} << i;
        }
        const std::uint64_t next = in[start + 64] > in[start + 63] ? 1 : 0;
        std::uint64_t tops = rising & ~((rising >> 1) | (next << 63));
        if (count - start < 64) tops &= (std::uint64_t{1} << (count - start)) - 1;
        // Eight at a time, as a branch on their number would mostly be mispredicted.
        std::int32_t* to = found + tops_in_all;
        tops_in_all += __builtin_popcountll(tops);
        do {
#pragma GCC unroll 8
            for (int k = 0; k < 8; ++k, tops &= tops - 1) {
                *to++ = static_cast<std::int32_t>(start + __builtin_ctzll(tops | (1ULL << 63)));
            }
        } while (tops != 0);
    }
    std::int64_t total = 0;
    for (std::int64_t k = 0; k < tops_in_all; ++k) {
        const std::int32_t i = found[total] = found[k];
        const Doubles top = broadcast(in[i]);
        const unsigned above_earlier = simd::bits_below(highest(in + i - radius, radius), top);
        const unsigned topped = simd::bits_below(top, highest(in + i + 1, radius));
        total += (((above_earlier + 1) >> lanes) & (topped == 0 ? 1 : 0));
    }
    return total;
}

// The energy of the band-passed slope and of its difference, and the ECG's net and total change.
struct ShapeSums {
    Doubles energy{};
    Doubles change_energy{};
    Doubles net{};
    Doubles total{};

    void add(Doubles band, Doubles change, Doubles step) {
        energy += band * band;
        change_energy += change * change;
        net += step;
        total += simd::abs(step);
    }
};

ShapeSums shape_sums(const double* band, const double* slope, std::int64_t count) {
    ShapeSums sums;
    std::int64_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        sums.add(load(band + i), load(band + i) - load(band + i - 1), load(slope + i));
    }
    const auto rest = [inside = simd::first_lanes(count - i)](Doubles values) {
        return __builtin_bit_cast(Doubles, __builtin_bit_cast(simd::Mask, values) & inside);
    };
    sums.add(rest(load(band + i)), rest(load(band + i) - load(band + i - 1)),
             rest(load(slope + i)));
    return sums;
}

// The sums wait in columns that are not in use yet, until their roots and ratios are taken.
void describe(const Envelope& in, const std::int32_t* found, std::int64_t count, PeakColumns out) {
    for (std::int64_t k = 0; k < count; ++k) {
        const std::int64_t i = found[k];
        const ShapeSums sums = shape_sums(in.band + i, in.slope + i, (2 * in.qrs_radius) + 1);
        out.sample[k] = in.first_sample + (static_cast<double>(i) * in.width);
        out.height[k] = in.energy[i];
        out.trough[k] =
            min_lane(lowest(in.energy + i - in.trough_radius, (2 * in.trough_radius) + 1));
        out.energy[k] = sum(sums.energy);
        out.change_energy[k] = sum(sums.change_energy);
        out.monotonicity[k] = sum(sums.net);
        out.count[k] = sum(sums.total);
    }
    for (std::int64_t k = 0; k < count; k += lanes) {
        store(out.height + k, simd::sqrt(load(out.height + k)));
        store(out.trough + k, simd::sqrt(load(out.trough + k)));
        // A first difference has gain 2 sin(w / 2); this is the start of the series of its inverse.
        const Doubles gain2 = load(out.change_energy + k) / load(out.energy + k);
        const Doubles radians =
            simd::sqrt(gain2) * (1 + (gain2 * ((1. / 24) + (gain2 * (3. / 640)))));
        store(out.mean_frequency_hz + k, radians * in.hz_per_radian);
        const Doubles total = load(out.count + k);
        store(out.monotonicity + k,
              total > 0 ? simd::abs(load(out.monotonicity + k)) / total : broadcast(1));
    }
}

void look_ahead(PeakColumns peaks, std::int64_t due, double reach) {
    for (std::int64_t i = 0; i < due; i += lanes) {
        const Doubles last =
            simd::first_lanes(due - i) ? load(peaks.sample + i) + reach : broadcast(-infinity);
        Doubles count = broadcast(1);
        Doubles troughs = load(peaks.trough + i);
        for (std::int64_t k = i + 1; simd::bits_below(load(peaks.sample + k), last + 1) != 0; ++k) {
            const Doubles sample = load(peaks.sample + k);
            troughs = sample <= last ? troughs + load(peaks.trough + k) : troughs;
            count = sample <= last ? count + 1 : count;
        }
        store(peaks.count + i, count);
        store(peaks.background + i, troughs / count);
    }
}

constexpr Loops loops{.widen_int16 = widen<std::int16_t>,
                      .widen_float = widen<float>,
                      .widen_double = widen<double>,
                      .decimate = decimate,
                      .differentiate = differentiate,
                      .filter = filter,
                      .filter_bank = filter_bank,
                      .correlate = correlate,
                      .goertzel = goertzel,
                      .find_maxima = find_maxima,
                      .describe = describe,
                      .look_ahead = look_ahead,
                      .extremes = extremes};

}  // namespace

const Loops& Loops::for_target(simd::Compiled) { return loops; }

}  // namespace dosetrace::qrs
