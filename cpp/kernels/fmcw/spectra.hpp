// The slow-time transform: each range's spectrum over an epoch, at the lowest rates above zero.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/fmcw/buffer.hpp"

namespace dosetrace::fmcw {

class RateTransform {
  public:
    RateTransform(std::int64_t frames, std::int64_t ranges, std::int64_t rates);

    // `epoch` is frames by ranges. `power` is ranges by rates, for 1, 2, ... cycles an epoch.
    // `next` is fetched into the cache meanwhile.
    void spectra(const Echo* epoch, float* power, std::span<const Echo> next = {});

    // The part of each range's variance that lies at those rates, positive or negative.
    void variances(const Echo* epoch, std::span<double> out);

  private:
    void run(const Echo* epoch, std::span<const Echo> next);

    const Loops* loops_ = &simd::active<Loops>();
    std::int64_t frames_;
    std::int64_t ranges_;
    std::int64_t rates_;
    std::int64_t rows_;
    std::int64_t width_;
    Buffer cosines_;
    Buffer sines_;
    Buffer even_;
    Buffer odd_;
    Buffer cosine_sums_;
    Buffer sine_sums_;
};

}  // namespace dosetrace::fmcw
