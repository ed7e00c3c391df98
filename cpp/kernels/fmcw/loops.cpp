// Layout: single precision, with real and imaginary parts in rows of their own, so that every
// transform is a small real matrix product or an FFT with a column in each lane. `fold` is the only
// loop that sees all of the audio, and is bound by memory. The rest work on one period, in cache,
// and are bound by multiply-adds, so they fetch the next frame meanwhile.
#include "kernels/fmcw/loops.hpp"

#include "kernels/fmcw/butterflies.hpp"
#include "simd/vector.hpp"

namespace dosetrace::fmcw {
namespace {

using simd::Floats;
using simd::load;
using simd::store;

constexpr std::int64_t lanes = simd::float_lanes;

template <class Sample>
Floats load_as_floats(const Sample* from) {
    using Samples [[gnu::vector_size(lanes * sizeof(Sample))]] = Sample;
    Samples values;
    std::memcpy(&values, from, sizeof values);
    if constexpr (sizeof(Sample) == 2) {
        using Whole [[gnu::vector_size(sizeof(Floats))]] = std::int32_t;
        return __builtin_convertvector(__builtin_convertvector(values, Whole), Floats);
    } else {
        return __builtin_convertvector(values, Floats);
    }
}

// Adds `count` chirps at once, since memory serves several streams faster than one.
template <class Sample, std::int64_t count>
void fold_some(const Sample* in, const std::int32_t* starts, std::int64_t length, bool adding,
               float* __restrict out) {
    const Sample* chirps[count];
    for (std::int64_t k = 0; k < count; ++k) chirps[k] = in + starts[k];
    std::int64_t i = 0;
    for (; i + padding <= length; i += padding) {
#pragma GCC unroll 4
        for (std::int64_t at = i; at < i + padding; at += lanes) {
            Floats sum = adding ? load(out + at) : Floats{};
#pragma GCC unroll 8
            for (std::int64_t k = 0; k < count; ++k) sum += load_as_floats(chirps[k] + at);
            store(out + at, sum);
        }
    }
    for (; i < length; ++i) {
        out[i] = adding ? out[i] : 0;
        for (std::int64_t k = 0; k < count; ++k) out[i] += static_cast<float>(chirps[k][i]);
    }
}

template <class Sample>
void fold(const Sample* in, const std::int32_t* starts, std::int64_t chirps, std::int64_t length,
          float* out) {
    constexpr decltype(&fold_some<Sample, 1>) by_count[] = {
        fold_some<Sample, 1>, fold_some<Sample, 2>, fold_some<Sample, 3>, fold_some<Sample, 4>,
        fold_some<Sample, 5>};
    for (std::int64_t first = 0; first < chirps; first += 5) {
        by_count[chirps - first < 5 ? chirps - first - 1 : 4](in, starts + first, length, first > 0,
                                                              out);
    }
}

void high_pass(const float* __restrict in, std::int64_t length, float* __restrict out,
               Prefetch& prefetch) {
    const auto difference = [](auto at) {
        return (at(0) + at(4)) - (4 * (at(1) + at(3))) + (6 * at(2));
    };
    Prefetch next = prefetch;
    std::int64_t i = 0;
    for (; i + lanes <= length; i += lanes) {
        simd::prefetch_some(next);
        store(out + i, difference([&](int by) { return load(in + i + by); }));
    }
    for (; i < length; ++i) out[i] = difference([&](int by) { return in[i + by]; });
    prefetch = next;
}

void fft(Matrix in, const Pass* passes, std::int64_t count, const float* waves, float* out,
         Prefetch& prefetch) {
    run_any_pass<true>(in, passes[0], waves, out, prefetch);
    for (std::int64_t i = 1; i < count; ++i)
        run_any_pass<false>(in, passes[i], waves, out, prefetch);
}

template <std::int64_t rows, std::int64_t vectors>
void multiply_tile(Matrix a, Matrix b, std::int64_t depth, float* out, std::int64_t width,
                   Prefetch& prefetch) {
    Floats sums[rows][vectors] = {};
    Prefetch next = prefetch;
    for (std::int64_t k = 0; k < depth; ++k) {
        if (k % 2 == 0) simd::prefetch_some(next);
#pragma GCC unroll 4
        for (std::int64_t row = 0; row < rows; ++row) {
            const float factor = a.values[(row * a.stride) + k];
#pragma GCC unroll 4
            for (std::int64_t v = 0; v < vectors; ++v) {
                sums[row][v] += factor * load(b.values + (k * b.stride) + (v * lanes));
            }
        }
    }
    prefetch = next;
#pragma GCC unroll 4
    for (std::int64_t row = 0; row < rows; ++row) {
#pragma GCC unroll 4
        for (std::int64_t v = 0; v < vectors; ++v) {
            store(out + (row * width) + (v * lanes), sums[row][v]);
        }
    }
}

// Eight sums in flight hide the latency of a multiply-add.
template <std::int64_t rows>
void multiply_rows(Matrix a, Matrix b, std::int64_t depth, std::int64_t width, float* out,
                   Prefetch& prefetch) {
    constexpr std::int64_t max_vectors = 8 / rows;
    std::int64_t column = 0;
    const auto from = [&] { return Matrix{.values = b.values + column, .stride = b.stride}; };
    for (; column + (max_vectors * lanes) <= width; column += max_vectors * lanes) {
        multiply_tile<rows, max_vectors>(a, from(), depth, out + column, width, prefetch);
    }
    if (rows == 2 && column + (3 * lanes) == width) {
        multiply_tile<2, 3>(a, from(), depth, out + column, width, prefetch);
        return;
    }
    for (; column + (2 * lanes) <= width; column += 2 * lanes) {
        multiply_tile<rows, 2>(a, from(), depth, out + column, width, prefetch);
    }
    if (column < width) multiply_tile<rows, 1>(a, from(), depth, out + column, width, prefetch);
}

void multiply(Matrix a, Matrix b, std::int64_t rows, std::int64_t depth, std::int64_t width,
              float* out, Prefetch& prefetch) {
    for (std::int64_t row = 0; row < rows; row += 4) {
        const Matrix part{.values = a.values + (row * a.stride), .stride = a.stride};
        const auto run = row + 4 <= rows ? multiply_rows<4> : multiply_rows<2>;
        run(part, b, depth, width, out + (row * width), prefetch);
    }
}

// Lane i of the result is the sum over the lanes of term(i), for the terms from `first` on.
template <std::int64_t count, class Term>
[[gnu::always_inline]] inline Complex sums_of(std::int64_t first, const Term& term) {
    if constexpr (count == 1) {
        return term(first);
    } else {
        const Complex a = sums_of<count / 2>(first, term);
        const Complex b = sums_of<count / 2>(first + (count / 2), term);
        return {.real = simd::add_pairs<count>(a.real, b.real),
                .imag = simd::add_pairs<count>(a.imag, b.imag)};
    }
}

template <bool narrow>
void finish_rows(const float* sums, const Bin* bins, std::int64_t count, const float* twiddles,
                 std::int64_t any_width, Planes out, Prefetch& prefetch) {
    const std::int64_t width = narrow ? padding : any_width;
    Prefetch next = prefetch;
    const auto term = [&](std::int64_t k) __attribute__((always_inline)) {
        simd::prefetch_some(next);
        const float* row = sums + (bins[k].row * width);
        const float* twiddle = twiddles + (2 * k * width);
        Complex total{};
#pragma GCC unroll 4
        for (std::int64_t i = 0; i < width; i += lanes) {
            const Complex by{.real = load(twiddle + i), .imag = load(twiddle + width + i)};
            const Floats cosine = load(row + i);
            const Floats sine = bins[k].sine_sign * load(row + width + i);
            const Complex product{.real = (cosine * by.real) + (sine * by.imag),
                                  .imag = (cosine * by.imag) - (sine * by.real)};
            total = i == 0 ? product : total + product;
        }
        return total;
    };
    for (std::int64_t k = 0; k < count; k += lanes) {
        const Complex values = sums_of<lanes>(k, term);
        store(out.real + k, values.real);
        store(out.imag + k, values.imag);
    }
    prefetch = next;
}

void finish_bins(const float* sums, const Bin* bins, std::int64_t count, const float* twiddles,
                 std::int64_t width, Planes out, Prefetch& prefetch) {
    (width == padding ? finish_rows<true> : finish_rows<false>)(sums, bins, count, twiddles, width,
                                                                out, prefetch);
}

// exp(2 pi j turns), to 4e-7: Taylor's series for half of the angle, then the doubling formulae.
Complex phasor(Floats turns) {
    constexpr float rounder = 12582912;  // adding 1.5 * 2^23 drops the fraction
    const Floats x = (turns - ((turns + rounder) - rounder)) * 3.14159265F;
    const Floats square = x * x;
    Floats sine = Floats{} + 1;
    Floats cosine = sine;
#pragma GCC unroll 6
    for (int n = 12; n > 0; n -= 2) {
        sine = 1 - (sine * square * (1.0F / static_cast<float>(n * (n + 1))));
        cosine = 1 - (cosine * square * (1.0F / static_cast<float>(n * (n - 1))));
    }
    sine *= x;
    return {.real = 1 - (2 * sine * sine), .imag = 2 * sine * cosine};
}

Moments rotate(Planes in, const float* m, std::int64_t bins, float turns, Planes out) {
    Floats reals[3] = {};
    Floats imags[3] = {};
    Floats energy{};
    const Complex step = phasor(Floats{} + (turns * lanes));
    Complex by{};
    for (std::int64_t i = 0; i < bins; i += lanes) {
        const Floats index = load(m + i);
        // A product is cheaper than the series, but its error grows.
        by = i % (8 * lanes) == 0 ? phasor(index * turns)
                                  : Complex{.real = (by.real * step.real) - (by.imag * step.imag),
                                            .imag = (by.real * step.imag) + (by.imag * step.real)};
        Floats real = (load(in.real + i) * by.real) - (load(in.imag + i) * by.imag);
        Floats imag = (load(in.real + i) * by.imag) + (load(in.imag + i) * by.real);
        store(out.real + i, real);
        store(out.imag + i, imag);
        energy += (real * real) + (imag * imag);
#pragma GCC unroll 3
        for (int order = 0; order < 3; ++order, real *= index, imag *= index) {
            reals[order] += real;
            imags[order] += imag;
        }
    }
    return {.real = {simd::sum(reals[0]), simd::sum(reals[1]), simd::sum(reals[2])},
            .imag = {simd::sum(imags[0]), simd::sum(imags[1]), simd::sum(imags[2])},
            .energy = simd::sum(energy)};
}

void pair_parts(const float* __restrict own, const float* __restrict other, float sign,
                std::int64_t half, float* __restrict out) {
    out[0] = own[0];
    for (std::int64_t m = 1; m <= half; ++m) out[m] = own[m] + own[-m];
    for (std::int64_t m = -half; m < 0; ++m) out[m] = sign * (other[-m] - other[m]);
}

void pair(Planes in, std::int64_t half, Planes out) {
    pair_parts(in.real, in.imag, -1, half, out.real);
    pair_parts(in.imag, in.real, 1, half, out.imag);
}

void split_even_odd(const float* x, std::int64_t frames, std::int64_t columns, std::int64_t width,
                    float* __restrict even, float* __restrict odd) {
    for (std::int64_t n = 1; 2 * n <= frames; ++n, even += width, odd += width) {
        const float* early = x + (n * columns);
        const float* late = x + ((frames - n) * columns);
        const float weight = early == late ? 0.5F : 1.0F;
        for (std::int64_t i = 0; i < columns; ++i) {
            even[i] = weight * ((early[i] - x[i]) + (late[i] - x[i]));
            odd[i] = early[i] - late[i];
        }
    }
}

constexpr Loops loops{.fold_int16 = fold<std::int16_t>,
                      .fold_float = fold<float>,
                      .fold_double = fold<double>,
                      .high_pass = high_pass,
                      .multiply = multiply,
                      .fft = fft,
                      .finish_bins = finish_bins,
                      .rotate = rotate,
                      .pair = pair,
                      .split_even_odd = split_even_odd};

}  // namespace

const Loops& Loops::for_target(simd::Compiled) { return loops; }

}  // namespace dosetrace::fmcw
