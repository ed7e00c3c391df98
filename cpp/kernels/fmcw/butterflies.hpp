// The passes of an FFT whose every lane holds a transform of its own. Include this from loops.cpp
// only, for the reason in simd/vector.hpp.
#pragma once

#include "kernels/fmcw/loops.hpp"
#include "simd/vector.hpp"

namespace dosetrace::fmcw {
namespace {

struct Complex {
    simd::Floats real;
    simd::Floats imag;
};

inline Complex operator+(Complex a, Complex b) {
    return {.real = a.real + b.real, .imag = a.imag + b.imag};
}
inline Complex operator-(Complex a, Complex b) {
    return {.real = a.real - b.real, .imag = a.imag - b.imag};
}
inline Complex operator*(float by, Complex a) { return {.real = by * a.real, .imag = by * a.imag}; }
inline Complex times_j(Complex a) { return {.real = -a.imag, .imag = a.real}; }

// x[m] becomes the sum of x[q] exp(2 pi j q m / radix). `roots` holds those for q = 1.
template <int radix>
[[gnu::always_inline]] inline void butterfly(Complex* x, const float* roots) {
    if constexpr (radix == 2) {
        const Complex sum = x[0] + x[1];
        x[1] = x[0] - x[1];
        x[0] = sum;
    } else if constexpr (radix == 4) {
        const Complex parts[] = {x[0] + x[2], x[0] - x[2], x[1] + x[3], times_j(x[1] - x[3])};
        x[0] = parts[0] + parts[2];
        x[1] = parts[1] + parts[3];
        x[2] = parts[0] - parts[2];
        x[3] = parts[1] - parts[3];
    } else {
        constexpr int half = radix / 2;
        const Complex first = x[0];
        Complex sums[half];
        Complex differences[half];
#pragma GCC unroll 3
        for (int q = 1; q <= half; ++q) {
            sums[q - 1] = x[q] + x[radix - q];
            differences[q - 1] = x[q] - x[radix - q];
            x[0] = x[0] + sums[q - 1];
        }
#pragma GCC unroll 3
        for (std::int64_t m = 1; m <= half; ++m) {
            Complex even = first + (roots[2 * m] * sums[0]);
            Complex odd = roots[(2 * m) + 1] * differences[0];
#pragma GCC unroll 2
            for (int q = 2; q <= half; ++q) {
                const float* root = roots + (2 * (q * m % radix));
                even = even + (root[0] * sums[q - 1]);
                odd = odd + (root[1] * differences[q - 1]);
            }
            x[m] = even + times_j(odd);
            x[radix - m] = even - times_j(odd);
        }
    }
}

// The first pass reads `in`, which is real. The others work in place.
template <int radix, bool first>
void run_pass(Matrix in, const Pass& pass, const float* __restrict waves, float* __restrict rows,
              Prefetch& prefetch) {
    constexpr std::int64_t row = 2 * padding;
    constexpr int kept = first ? (radix / 2) + 1 : radix;
    const std::int64_t stride = pass.stride;
    Prefetch next = prefetch;
    for (std::int64_t block = 0; block < pass.blocks; ++block, rows += radix * stride * row) {
        for (std::int64_t i = 0; i < stride; ++i) {
            const float* twiddles = waves + (2 * (radix + (i * (radix - 1)) - 1));
            for (std::size_t lane = 0; lane < padding; lane += simd::float_lanes) {
                float* at = rows + (i * row) + lane;
                for (int q = 0; q < (radix + 1) / 2; ++q) simd::prefetch_some(next);
                Complex x[radix] = {};
#pragma GCC unroll 7
                for (int q = 0; q < radix; ++q) {
                    const float* from = first ? in.values + ((i + (q * stride)) * in.stride) + lane
                                              : at + (q * stride * row);
                    x[q].real = simd::load(from);
                    if (!first) x[q].imag = simd::load(from + padding);
                }
                butterfly<radix>(x, waves);
#pragma GCC unroll 7
                for (std::int64_t m = 0; m < kept; ++m) {
                    const Complex y =
                        m == 0 || i == 0
                            ? x[m]
                            : (twiddles[2 * m] * x[m]) + (twiddles[(2 * m) + 1] * times_j(x[m]));
                    simd::store(at + (m * stride * row), y.real);
                    simd::store(at + (m * stride * row) + padding, y.imag);
                }
            }
        }
    }
    prefetch = next;
}

template <bool first>
void run_any_pass(Matrix in, const Pass& pass, const float* waves, float* rows,
                  Prefetch& prefetch) {
    constexpr decltype(&run_pass<2, first>) by_radix[] = {
        run_pass<2, first>, run_pass<3, first>, run_pass<4, first>, run_pass<5, first>, nullptr,
        run_pass<7, first>};
    by_radix[pass.radix - 2](in, pass, waves + pass.first_wave, rows, prefetch);
}

}  // namespace
}  // namespace dosetrace::fmcw
