// What the transforms share: padded, aligned storage, and phasors.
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

}  // namespace dosetrace::fmcw
