// Vector types for the target being compiled. Include this from a loops.cpp only.
//
// Everything here and in a loops.cpp has internal linkage. An inline function with external linkage
// would be merged across targets by the linker, and an AVX2 copy could end up on the baseline path.
// That includes the standard library's templates, so hot loops take pointers and use no containers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#include "simd/prefetch.hpp"
#include "simd/target.hpp"

namespace dosetrace::simd {
namespace {

#if defined(DOSETRACE_TARGET_AVX512)
using Compiled = Avx512;
constexpr std::size_t vector_bytes = 64;
#elif defined(DOSETRACE_TARGET_AVX2)
using Compiled = Avx2;
constexpr std::size_t vector_bytes = 32;
#else
using Compiled = Baseline;
constexpr std::size_t vector_bytes = 16;
#endif

using Doubles [[gnu::vector_size(vector_bytes)]] = double;
using Mask = decltype(Doubles{} < Doubles{});  // -1 in the lanes where a comparison holds

using Floats [[gnu::vector_size(vector_bytes)]] = float;

constexpr std::size_t lanes = vector_bytes / sizeof(double);
constexpr std::size_t float_lanes = vector_bytes / sizeof(float);

inline Doubles broadcast(double value) { return value - Doubles{}; }

inline Doubles load(const double* from) {
    Doubles values;
    std::memcpy(&values, from, sizeof values);
    return values;
}

inline void store(double* to, Doubles values) { std::memcpy(to, &values, sizeof values); }

inline Floats load(const float* from) {
    Floats values;
    std::memcpy(&values, from, sizeof values);
    return values;
}

inline void store(float* to, Floats values) { std::memcpy(to, &values, sizeof values); }

template <std::size_t by, std::size_t... lane>
Doubles shifted(Doubles before, Doubles now, std::index_sequence<lane...>) {
    return __builtin_shufflevector(before, now, (lanes - by + lane)...);
}

// The stream `by` samples earlier.
template <std::size_t by>
Doubles delayed(Doubles before, Doubles now) {
    return shifted<by>(before, now, std::make_index_sequence<lanes>{});
}

// For scalars and vectors alike. Where either operand is NaN, both give `b`.
template <class V>
V min(V a, V b) {
    return a < b ? a : b;
}

template <class V>
V max(V a, V b) {
    return a > b ? a : b;
}

inline Doubles abs(Doubles values) {
    return __builtin_bit_cast(Doubles, __builtin_bit_cast(Mask, values) & INT64_MAX);
}

inline Doubles sqrt(Doubles values) {
    for (std::size_t lane = 0; lane < lanes; ++lane) values[lane] = __builtin_sqrt(values[lane]);
    return values;
}

// Stops the compiler from loading a value again for each of its uses.
inline void keep_in_register([[maybe_unused]] Doubles& values) {
#ifdef __x86_64__
    asm("" : "+v"(values));
#endif
}

[[gnu::always_inline]] inline void prefetch_some(Prefetch& prefetch) {
    if (prefetch.end - prefetch.at < 2 * cache_line) return;
    __builtin_prefetch(prefetch.at, 0, 2);
    __builtin_prefetch(prefetch.at + (prefetch.step / 2), 0, 2);
    prefetch.at += prefetch.step;
}

inline Mask is_finite(Doubles values) { return abs(values) < __builtin_inf(); }

// 0, 1, 2, ...
inline Doubles lane_indices() {
    Doubles values{};
    for (std::size_t lane = 0; lane < lanes; ++lane) values[lane] = static_cast<double>(lane);
    return values;
}

// Holds in the first `count` lanes.
inline Mask first_lanes(std::int64_t count) { return lane_indices() < static_cast<double>(count); }

// Folds a vector's lanes as a tree, which is quicker than one after the other.
template <class Join>
double reduce_lanes(Doubles values, Join join) {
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

inline double min_lane(Doubles values) {
    return reduce_lanes(values, [](Doubles a, Doubles b) { return min(a, b); });
}

inline double max_lane(Doubles values) {
    return reduce_lanes(values, [](Doubles a, Doubles b) { return max(a, b); });
}

inline double sum(Doubles values) {
    double total = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) total += values[lane];
    return total;
}

inline float sum(Floats values) {
    using Four [[gnu::vector_size(16)]] = float;
    Four parts[float_lanes / 4];
    std::memcpy(parts, &values, sizeof values);
    for (std::size_t part = 1; part < float_lanes / 4; ++part) parts[0] += parts[part];
    const Four pairs = parts[0] + __builtin_shufflevector(parts[0], parts[0], 2, 3, 2, 3);
    return pairs[0] + pairs[1];
}

// One level of a tree that sums the lanes of each of `float_lanes` vectors into one lane of the
// result, in order. `a` and `b` each stand for `count / 2` of them. The first two levels keep
// within groups of four lanes, where shuffles are cheapest.
template <int count>
Floats add_pairs(Floats a, Floats b) {
#if defined(DOSETRACE_TARGET_AVX512)
    if constexpr (count <= 4) {
        return __builtin_shufflevector(a, b, 0, 2, 16, 18, 4, 6, 20, 22, 8, 10, 24, 26, 12, 14, 28,
                                       30) +
               __builtin_shufflevector(a, b, 1, 3, 17, 19, 5, 7, 21, 23, 9, 11, 25, 27, 13, 15, 29,
                                       31);
    } else {
        return __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11, 16, 17, 18, 19, 24, 25, 26,
                                       27) +
               __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15, 20, 21, 22, 23, 28, 29, 30,
                                       31);
    }
#elif defined(DOSETRACE_TARGET_AVX2)
    if constexpr (count <= 4) {
        return __builtin_shufflevector(a, b, 0, 2, 8, 10, 4, 6, 12, 14) +
               __builtin_shufflevector(a, b, 1, 3, 9, 11, 5, 7, 13, 15);
    } else {
        return __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11) +
               __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
    }
#else
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
#endif
}

// Bit i is the top bit of lane i.
inline unsigned bits(Mask mask) {
#if defined(DOSETRACE_TARGET_AVX2)
    return __builtin_ia32_movmskpd256(__builtin_bit_cast(Doubles, mask));
#elif defined(DOSETRACE_TARGET_AVX512)
    using Words [[gnu::vector_size(vector_bytes)]] = long long;
    return __builtin_ia32_cvtq2mask512(__builtin_bit_cast(Words, mask));
#elif defined(__x86_64__)
    return __builtin_ia32_movmskpd(__builtin_bit_cast(Doubles, mask));
#else
    unsigned result = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) result |= (mask[lane] >> 63) & (1U << lane);
    return result;
#endif
}

// The bits of a < b. AVX-512 compares straight into them.
inline unsigned bits_below(Doubles a, Doubles b) {
#if defined(DOSETRACE_TARGET_AVX512)
    constexpr int less = 1;
    constexpr int current_rounding = 4;
    return __builtin_ia32_cmppd512_mask(a, b, less, 0xff, current_rounding);
#else
    return bits(a < b);
#endif
}

}  // namespace
}  // namespace dosetrace::simd
