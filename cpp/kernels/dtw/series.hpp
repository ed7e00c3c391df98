// Series, collections of series, and the band within which they are compared.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <type_traits>
#include <vector>

#include "kernels/dtw/loops.hpp"

namespace dosetrace::dtw {

template <class T>
constexpr T unreachable = std::numeric_limits<T>::infinity();

// At least one sample, [i][channel].
template <class T>
struct Series {
    const T* values;
    std::int64_t length;
    std::int64_t channels;
};

// Series end to end. The ith runs from sample offsets[i] up to offsets[i + 1].
template <class T>
struct Collection {
    const T* values;
    std::span<const std::int64_t> offsets;
    std::int64_t channels;

    std::int64_t size() const { return std::ssize(offsets) - 1; }
    std::int64_t length(std::int64_t i) const { return offsets[i + 1] - offsets[i]; }
    std::int64_t samples() const { return offsets.back(); }

    Series<T> operator[](std::int64_t i) const {
        return {
            .values = values + (offsets[i] * channels), .length = length(i), .channels = channels};
    }

    // Their indices from the shortest to the longest, so that neighbours fill a vector's lanes.
    std::vector<std::int64_t> by_length() const {
        std::vector<std::int64_t> order(size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::sort(order, {}, [this](std::int64_t i) { return std::pair(length(i), i); });
        return order;
    }
};

// A radius that leaves out nothing, and to which lengths can still be added.
constexpr std::int64_t no_band = std::int64_t{1} << 60;

// The band of Sakoe & Chiba (1978), widened on the longer series' side.
inline Band band_for(std::int64_t rows, std::int64_t columns, std::int64_t radius) {
    return {.below = radius + std::max<std::int64_t>(rows - columns, 0),
            .above = radius + std::max<std::int64_t>(columns - rows, 0)};
}

template <class T>
const Loops<T>& active_loops() {
    if constexpr (std::is_same_v<T, float>) {
        return simd::active<AllLoops>().floats;
    } else {
        return simd::active<AllLoops>().doubles;
    }
}

}  // namespace dosetrace::dtw
