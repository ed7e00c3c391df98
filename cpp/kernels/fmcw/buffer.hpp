// What the transforms share: padded, aligned storage, and the loops to run on it.
#pragma once

#include <complex>
#include <cstdint>
#include <numbers>
#include <vector>

#include "kernels/fmcw/loops.hpp"
#include "simd/buffer.hpp"

namespace dosetrace::fmcw {

using Echo = std::complex<float>;

constexpr std::int64_t padded(std::int64_t count) {
    return (count + padding - 1) / padding * padding;
}

using Buffer = simd::Buffer<float>;

inline std::complex<double> phasor(double turns) {
    return std::polar(1.0, 2 * std::numbers::pi * turns);
}

inline const Loops& active_loops() {
    return simd::dispatch([](auto tag) -> auto& { return loops_for(tag); });
}

}  // namespace dosetrace::fmcw
