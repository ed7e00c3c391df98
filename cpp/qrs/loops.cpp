// Layout: contiguous doubles, one output per lane, and all but `widen` and `decimate` at the
// working rate of at most 220 Hz. An output takes the same operations wherever it falls in a block,
// which is why results do not depend on how the input is cut. The filters are bound by unaligned
// loads.
#include "qrs/loops.hpp"

#include "simd/vector.hpp"

namespace dosetrace::qrs {
namespace {

using simd::broadcast;
using simd::Doubles;
using simd::load;
using simd::store;

constexpr std::int64_t lanes = simd::lanes;
constexpr double infinity = __builtin_inf();

// Anything larger counts as missing, so that no square overflows.
constexpr double largest = 1e140;

bool present(double value) { return __builtin_fabs(value) < largest; }

template <class Sample>
void widen(const Sample* in, std::int64_t count, double* out) {
    for (std::int64_t i = 0; i < count; ++i) out[i] = in[i];
}

double sum_with_gaps(const double* cell, std::int64_t width) {
    double sum = 0;
    double count = 0;
    for (std::int64_t i = 0; i < width; ++i) {
        sum += present(cell[i]) ? cell[i] : 0;
        count += present(cell[i]) ? 1 : 0;
    }
    return sum / count * static_cast<double>(width);
}

// A width known at compile time lets the compiler vectorise across cells.
template <std::int64_t known_width>
void sum_cells(const double* __restrict in, std::int64_t cells, std::int64_t width,
               double* __restrict out) {
    if (known_width > 0) width = known_width;
    for (std::int64_t cell = 0; cell < cells; ++cell) {
        double sum = in[cell * width];
        for (std::int64_t i = 1; i < width; ++i) sum += in[(cell * width) + i];
        out[cell] = sum;
    }
}

void decimate(const double* in, std::int64_t cells, std::int64_t width, double* out) {
    constexpr decltype(&sum_cells<0>) by_width[] = {sum_cells<0>, sum_cells<0>, sum_cells<2>,
                                                    sum_cells<3>, sum_cells<4>};
    by_width[width <= 4 ? width : 0](in, cells, width, out);
    for (std::int64_t i = 0; i < cells; i += lanes) {
        if (simd::bits(~(simd::abs(load(out + i)) < largest)) == 0) continue;
        for (std::int64_t cell = i; cell < i + lanes && cell < cells; ++cell) {
            if (!present(out[cell])) out[cell] = sum_with_gaps(in + (cell * width), width);
        }
    }
}

void differentiate(const double* in, std::int64_t count, double* out) {
    for (std::int64_t i = 0; i < count; i += lanes) {
        const Doubles slope = load(in + i) - load(in + i - 1);
        store(out + i, simd::abs(slope) < largest ? slope : Doubles{});
    }
}

void filter(const double* in, std::int64_t count, const double* taps, std::int64_t length,
            double* out) {
    constexpr std::int64_t in_flight = 8;
    static_assert(in_flight * lanes <= overrun);
    for (std::int64_t i = 0; i < count; i += in_flight * lanes) {
        Doubles sums[in_flight] = {};
        for (std::int64_t k = 0; k < length; ++k) {
            const Doubles tap = broadcast(taps[k]);
            for (std::int64_t v = 0; v < in_flight; ++v) {
                sums[v] += tap * load(in + i + (v * lanes) - k);
            }
        }
        for (std::int64_t v = 0; v < in_flight; ++v) store(out + i + (v * lanes), sums[v]);
    }
}

void square(const double* in, std::int64_t count, double* out) {
    for (std::int64_t i = 0; i < count; i += lanes) store(out + i, load(in + i) * load(in + i));
}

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

// Folds a vector's lanes as a tree, which is quicker than one after the other.
template <class Join>
double across(Doubles values, Join join) {
#if defined(DOSETRACE_TARGET_AVX512)
    values = join(values, __builtin_shufflevector(values, values, 4, 5, 6, 7, 0, 1, 2, 3));
    values = join(values, __builtin_shufflevector(values, values, 2, 3, 0, 1, 6, 7, 4, 5));
    return join(values, __builtin_shufflevector(values, values, 1, 0, 3, 2, 5, 4, 7, 6))[0];
#elif defined(DOSETRACE_TARGET_AVX2)
    values = join(values, __builtin_shufflevector(values, values, 2, 3, 0, 1));
    return join(values, __builtin_shufflevector(values, values, 1, 0, 3, 2))[0];
#else
    return join(values, __builtin_shufflevector(values, values, 1, 0))[0];
#endif
}

double least(Doubles values) {
    return across(values, [](Doubles a, Doubles b) { return simd::min(a, b); });
}

double sum(Doubles values) {
    return across(values, [](Doubles a, Doubles b) { return a + b; });
}

double minimum(const double* in, std::int64_t count) { return least(lowest(in, count)); }

Range range(const double* in, std::int64_t count) {
    return {.low = minimum(in, count), .high = -least(-highest(in, count))};
}

// Tests against the two neighbours first, 64 samples to a word, then looks closer at what is left.
std::int64_t find_maxima(const double* in, std::int64_t count, std::int64_t radius,
                         std::int32_t* found) {
    std::int64_t total = 0;
    for (std::int64_t start = 0; start < count; start += 64) {
        std::uint64_t tops = 0;
        for (std::int64_t i = 0; i < 64; i += lanes) {
            const double* at = in + start + i;
            const simd::Mask top = (load(at) > load(at - 1)) & (load(at) >= load(at + 1));
            tops |= std::uint64_t{simd::bits(top)} << i;
        }
        if (count - start < 64) tops &= (std::uint64_t{1} << (count - start)) - 1;
        for (; tops != 0; tops &= tops - 1) {
            const std::int64_t i = start + __builtin_ctzll(tops);
            const simd::Mask topped =
                (highest(in + i - radius, radius) >= in[i]) | (highest(in + i + 1, radius) > in[i]);
            found[total] = static_cast<std::int32_t>(i);
            total += simd::bits(topped) == 0 ? 1 : 0;
        }
    }
    return total;
}

ShapeSums shape_sums(const double* band, const double* slope, std::int64_t count) {
    Doubles energy{};
    Doubles change_energy{};
    Doubles net{};
    Doubles total{};
    for (std::int64_t i = 0; i < count; i += lanes) {
        const simd::Mask inside = simd::first_lanes(count - i);
        const Doubles value = inside ? load(band + i) : Doubles{};
        const Doubles change = inside ? value - load(band + i - 1) : Doubles{};
        const Doubles step = inside ? load(slope + i) : Doubles{};
        energy += value * value;
        change_energy += change * change;
        net += step;
        total += simd::abs(step);
    }
    return {.band_energy = sum(energy),
            .band_change_energy = sum(change_energy),
            .net_change = sum(net),
            .total_change = sum(total)};
}

}  // namespace

const Loops& loops_for(simd::Compiled) {
    static constexpr Loops loops{.widen_int16 = widen<std::int16_t>,
                                 .widen_float = widen<float>,
                                 .decimate = decimate,
                                 .differentiate = differentiate,
                                 .filter = filter,
                                 .square = square,
                                 .find_maxima = find_maxima,
                                 .minimum = minimum,
                                 .range = range,
                                 .shape_sums = shape_sums};
    return loops;
}

}  // namespace dosetrace::qrs
