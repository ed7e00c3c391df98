// The sonar transforms' loops over samples and bins.
#pragma once

#include <cstdint>

#include "simd/prefetch.hpp"
#include "simd/target.hpp"

namespace dosetrace::fmcw {

using simd::Prefetch;

// Every `width` and count of `bins` below is a multiple of this, so that it holds whole vectors.
constexpr std::int64_t padding = 16;

// Row-major.
struct Matrix {
    const float* values;
    std::int64_t stride;
};

// Complex values in split format.
struct Planes {
    float* real;
    float* imag;
};

// Moments of a spectrum Y[m], with m counted from its middle.
struct Moments {
    float real[3];  // the sums of Y, m Y and m^2 Y
    float imag[3];
    float energy;
};

// One bin of a DFT whose input has been transformed down its columns.
struct Bin {
    std::int32_t row;  // of the column sums against the cosine; those against the sine follow
    float sine_sign;
};

// One pass of an FFT by decimation in frequency.
struct Pass {
    std::int64_t radix;
    std::int64_t stride;  // in rows, between the inputs of a butterfly
    std::int64_t blocks;
    std::int64_t first_wave;  // where its roots of unity start; its twiddles follow them
};

template <class Sample>
using Fold = void (*)(const Sample* in, const std::int32_t* starts, std::int64_t chirps,
                      std::int64_t length, float* out);

struct Loops {
    // out[i] is the sum over the chirps of in[start + i].
    Fold<std::int16_t> fold_int16;
    Fold<float> fold_float;
    Fold<double> fold_double;

    // The fourth difference; reads `length` + 4 values.
    void (*high_pass)(const float* in, std::int64_t length, float* out, Prefetch& prefetch);

    // out = a b, where a is `rows` by `depth` and b is `depth` by `width`. `rows` is even.
    void (*multiply)(Matrix a, Matrix b, std::int64_t rows, std::int64_t depth, std::int64_t width,
                     float* out, Prefetch& prefetch);

    // Transforms `padding` columns of `in`. A row of `out` is that many cosine sums, then sine
    // sums.
    void (*fft)(Matrix in, const Pass* passes, std::int64_t count, const float* waves, float* out,
                Prefetch& prefetch);

    // Sums each bin's row against its own twiddles: `width` real parts, then the imaginary ones.
    void (*finish_bins)(const float* sums, const Bin* bins, std::int64_t count,
                        const float* twiddles, std::int64_t width, Planes out, Prefetch& prefetch);

    // out[i] = in[i] exp(2 pi j turns m[i]), and the moments of that.
    Moments (*rotate)(Planes in, const float* m, std::int64_t bins, float turns, Planes out);

    // Puts in[m] + in[-m] at m, and j (in[m] - in[-m]) at -m, for m up to `half`.
    void (*pair)(Planes in, std::int64_t half, Planes out);

    // Row n - 1 of each gets x[n] + x[frames - n] - 2 x[0] and x[n] - x[frames - n], for n from 1
    // to frames / 2. Exactly `columns` values of each row of x are read.
    void (*split_even_odd)(const float* x, std::int64_t frames, std::int64_t columns,
                           std::int64_t width, float* even, float* odd);

    static const Loops& for_target(simd::Baseline);
    static const Loops& for_target(simd::Avx2);
    static const Loops& for_target(simd::Avx512);
};

}  // namespace dosetrace::fmcw
