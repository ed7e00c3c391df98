// What this core can do at most. limits.py compiles it for each SIMD target.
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

// Adds in enough chains that none waits, and returns about how many lanes it has added.
extern "C" double add_lanes(std::int64_t rounds, double one) {
    constexpr std::int64_t chains = 12;
    Doubles sums[chains];
    // Unlike one another, so that the compiler cannot merge them.
#pragma GCC unroll 12
    for (std::int64_t k = 0; k < chains; ++k)
        sums[k] = dosetrace::simd::broadcast(one * static_cast<double>(k));
    for (std::int64_t i = 0; i < rounds; ++i) {
#pragma GCC unroll 12
        for (std::int64_t k = 0; k < chains; ++k) {
            Doubles sum = sums[k] + one;
            dosetrace::simd::keep_in_register(sum);
            sums[k] = sum;
        }
    }
#pragma GCC unroll 12
    for (std::int64_t k = 1; k < chains; ++k) sums[0] += sums[k];
    return dosetrace::simd::sum(sums[0]);
}
