// The loops over every sample. Include this from loops.cpp only (see simd/vector.hpp).
#pragma once

#include "kernels/qrs/loops.hpp"
#include "simd/vector.hpp"

namespace dosetrace::qrs {
namespace {

using simd::broadcast;
using simd::Doubles;
using simd::load;
using simd::store;

constexpr std::int64_t lanes = simd::lanes;

// The values one place before those at `from`. A 64-byte load across two cache lines is slower than
// a shuffle of both; narrower ones cross less often, and their shuffles cost more.
inline Doubles earlier(const double* from) {
#ifdef DOSETRACE_TARGET_AVX512
    return simd::delayed<1>(load(from - lanes), load(from));
#else
    return load(from - 1);
#endif
}

inline bool present(double value) { return __builtin_fabs(value) < largest; }

template <class Sample>
void widen(const Sample* __restrict in, std::int64_t count, double* __restrict out) {
    for (std::int64_t i = 0; i < count; ++i) out[i] = in[i];
}

inline double sum_with_gaps(const double* cell, std::int64_t width) {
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

inline void decimate(const double* in, std::int64_t cells, std::int64_t width, double* out) {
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

inline void differentiate(const double* in, std::int64_t count, double* out) {
    for (std::int64_t i = 0; i < count; i += lanes) {
        const Doubles slope = load(in + i) - earlier(in + i);
        store(out + i, simd::abs(slope) < largest ? slope : Doubles{});
    }
}

constexpr std::int64_t in_flight = 8;
static_assert(in_flight * lanes <= overrun);

using Sums = Doubles[in_flight];

// Applies `count` taps that lie a vector apart, so that each shifted input serves all of them.
template <std::int64_t count, class Input>
[[gnu::always_inline]] inline void add_taps(const Input& input, const double* taps, Sums& sums) {
#pragma GCC unroll 16
    for (std::int64_t v = 1 - count; v < in_flight; ++v) {
        Doubles values = input(v);
        simd::keep_in_register(values);
#pragma GCC unroll 8
        for (std::int64_t j = 0; j < count; ++j) {
            if (v + j >= 0 && v + j < in_flight) sums[v + j] += taps[j * lanes] * values;
        }
    }
}

#ifdef DOSETRACE_TARGET_AVX512
// All of the input stays in registers, and moves on by one lane for each tap. The taps fill
// `vectors` vectors, the last perhaps in part.
template <std::int64_t vectors>
[[gnu::always_inline]] inline void convolve(const double* in, Taps taps, Prefetch& prefetch,
                                            Sums& sums) {
    Doubles held[vectors + in_flight];
#pragma GCC unroll 16
    for (std::int64_t v = -vectors; v < in_flight; ++v) held[vectors + v] = load(in + (v * lanes));
    const auto input = [&](std::int64_t v) { return held[vectors + v]; };
    const auto move_on = [&]() __attribute__((always_inline)) {
#pragma GCC unroll 16
        for (std::int64_t v = vectors + in_flight - 1; v >= 0; --v) {
            held[v] = simd::delayed<1>(held[v > 0 ? v - 1 : 0], held[v]);
        }
        simd::prefetch_some(prefetch);
    };
    std::int64_t k = 0;
#pragma GCC unroll 1
    for (; k + ((vectors - 1) * lanes) < taps.length; ++k, move_on())
        add_taps<vectors>(input, taps.values + k, sums);
    if constexpr (vectors > 1) {
#pragma GCC unroll 1
        for (; k < lanes; ++k, move_on()) add_taps<vectors - 1>(input, taps.values + k, sums);
    }
}
#else
// Narrower vectors are loaded where they lie, each for as many taps as the registers hold.
constexpr std::int64_t held_taps = 4;

template <std::int64_t count>
[[gnu::always_inline]] inline void sweep(const double* in, const double* taps, std::int64_t from,
                                         std::int64_t to, Sums& sums) {
#pragma GCC unroll 1
    for (std::int64_t k = from; k < to; ++k) {
        add_taps<count>([&](std::int64_t v) { return load(in + (v * lanes) - k); }, taps + k, sums);
    }
}

// The last group of taps fills `vectors` vectors, the last perhaps in part. A branch on their
// number would have the compiler load for both sides first, and run out of registers.
template <std::int64_t vectors>
[[gnu::always_inline]] inline void convolve(const double* in, Taps taps, Prefetch& prefetch,
                                            Sums& sums) {
    std::int64_t k = 0;
    for (; k + (held_taps * lanes) < taps.length; k += held_taps * lanes)
        sweep<held_taps>(in, taps.values, k, k + lanes, sums);
    const std::int64_t shorter = taps.length - ((vectors - 1) * lanes);
    sweep<vectors>(in, taps.values, k, shorter, sums);
    if constexpr (vectors > 1) sweep<vectors - 1>(in, taps.values, shorter, k + lanes, sums);
    for (std::int64_t line = 0; line < lanes; ++line) simd::prefetch_some(prefetch);
}
#endif

template <std::int64_t vectors>
void filter_by(const double* in, std::int64_t count, Taps taps, double* out, double* squares,
               Prefetch& prefetch) {
    Prefetch next = prefetch;
    for (std::int64_t i = 0; i < count; i += in_flight * lanes) {
        Sums sums = {};
        convolve<vectors>(in + i, taps, next, sums);
#pragma GCC unroll 8
        for (std::int64_t v = 0; v < in_flight; ++v) {
            store(out + i + (v * lanes), sums[v]);
            if (squares) store(squares + i + (v * lanes), sums[v] * sums[v]);
        }
    }
    prefetch = next;
}

inline void filter(const double* in, std::int64_t count, Taps taps, double* out, double* squares,
                   Prefetch& prefetch) {
#ifdef DOSETRACE_TARGET_AVX512
    static_assert(max_taps == 5 * 8);
    constexpr decltype(&filter) by_length[] = {filter_by<1>, filter_by<2>, filter_by<3>,
                                               filter_by<4>, filter_by<5>};
    by_length[(taps.length - 1) / lanes](in, count, taps, out, squares, prefetch);
#else
    constexpr decltype(&filter) by_rest[held_taps] = {filter_by<1>, filter_by<2>, filter_by<3>,
                                                      filter_by<4>};
    by_rest[(taps.length - 1) / lanes % held_taps](in, count, taps, out, squares, prefetch);
#endif
}

inline void filter_bank(const double* in, std::int64_t count, Taps taps, double* out,
                        std::int64_t stride) {
    for (std::int64_t i = 0; i < count; i += 2 * lanes) {
        Doubles sums[bank_size][2] = {};
        for (std::int64_t k = 0; k < taps.length; ++k) {
            const Doubles first = load(in + i + k);
            const Doubles second = load(in + i + k + lanes);
#pragma GCC unroll 4
            for (std::size_t f = 0; f < bank_size; ++f) {
                sums[f][0] += taps.values[(k * bank_size) + f] * first;
                sums[f][1] += taps.values[(k * bank_size) + f] * second;
            }
        }
#pragma GCC unroll 4
        for (std::size_t f = 0; f < bank_size; ++f) {
            store(out + (f * stride) + i, sums[f][0]);
            store(out + (f * stride) + i + lanes, sums[f][1]);
        }
    }
}

// Each lane is a shift.
inline void correlate(const double* excerpts, const double* templates, std::int64_t rows,
                      double* out) {
    constexpr std::size_t vectors = template_shifts / lanes;
    // Sums side by side, so that each multiply-add need not wait for the last.
    constexpr std::size_t ways = in_flight / vectors;
    Doubles sums[ways][vectors] = {};
    for (std::int64_t row = 0; row < rows; ++row) {
        for (std::size_t k = 0; k < template_points; k += ways) {
#pragma GCC unroll 8
            for (std::size_t i = 0; i < in_flight; ++i) {
                const std::size_t point = k + (i / vectors);
                sums[i / vectors][i % vectors] +=
                    templates[point] * load(excerpts + point + (i % vectors * lanes));
            }
        }
        excerpts += excerpt_points;
        templates += template_points;
    }
#pragma GCC unroll 8
    for (std::size_t v = 0; v < vectors; ++v) {
        for (std::size_t way = 1; way < ways; ++way) sums[0][v] += sums[way][v];
        store(out + (v * lanes), sums[0][v]);
    }
}

// Each lane is a frequency.
inline void goertzel(const double* in, std::int64_t count, const double* coefficients,
                     std::int64_t bins, double* power) {
    constexpr std::int64_t vectors = 6;
    for (std::int64_t bin = 0; bin < bins; bin += vectors * lanes) {
        Doubles last[vectors] = {};
        Doubles before_last[vectors] = {};
        for (std::int64_t i = 0; i < count; ++i) {
#pragma GCC unroll 6
            for (std::int64_t v = 0; v < vectors; ++v) {
                const Doubles next =
                    (load(coefficients + bin + (v * lanes)) * last[v]) + (in[i] - before_last[v]);
                before_last[v] = last[v];
                last[v] = next;
            }
        }
#pragma GCC unroll 6
        for (std::int64_t v = 0; v < vectors; ++v) {
            const Doubles cross = load(coefficients + bin + (v * lanes)) * last[v] * before_last[v];
            store(power + bin + (v * lanes),
                  (last[v] * last[v]) + (before_last[v] * before_last[v]) - cross);
        }
    }
}

}  // namespace
}  // namespace dosetrace::qrs
