// Measures this core's peak bandwidth and arithmetic. limits.py compiles it for each SIMD target.
#include <cstdint>

#include "simd/vector.hpp"

using dosetrace::simd::Doubles;
using dosetrace::simd::lanes;

// Several streams at once, which memory serves faster than one.
extern "C" double read_all(const double* values, std::int64_t count) {
    constexpr std::int64_t streams = 8;
    const std::int64_t each = count / streams / lanes * lanes;
    Doubles sums[streams] = {};
    for (std::int64_t i = 0; i < each; i += lanes) {
        for (std::int64_t k = 0; k < streams; ++k)
            sums[k] += dosetrace::simd::load(values + (k * each) + i);
    }
    for (std::int64_t k = 1; k < streams; ++k) sums[0] += sums[k];
    return dosetrace::simd::sum(sums[0]);
}

// Runs enough independent chains to hide latency, and returns about how many lanes it processed.
// Every other chain multiplies if `mixed`, since some processors have separate units for that.
template <bool mixed>
double work(std::int64_t rounds, double one) {
    constexpr std::int64_t chains = 14;
    Doubles values[chains];
    // The chains start at different values, so that the compiler cannot merge them.
#pragma GCC unroll 14
    for (std::int64_t k = 0; k < chains; ++k)
        values[k] = dosetrace::simd::broadcast(one * static_cast<double>(k));
    for (std::int64_t i = 0; i < rounds; ++i) {
#pragma GCC unroll 14
        for (std::int64_t k = 0; k < chains; ++k) {
            Doubles value = mixed && k % 2 == 1 ? values[k] * one : values[k] + one;
            dosetrace::simd::keep_in_register(value);
            values[k] = value;
        }
    }
#pragma GCC unroll 14
    for (std::int64_t k = 1; k < chains; ++k) values[0] += values[k];
    return dosetrace::simd::sum(values[0]) * (mixed ? 2 : 1);
}

extern "C" double work_lanes(std::int64_t rounds, double one, bool mixed) {
    return mixed ? work<true>(rounds, one) : work<false>(rounds, one);
}
