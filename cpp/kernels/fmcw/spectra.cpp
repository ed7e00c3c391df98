// A DFT pruned to the few rates at which people breathe. The epoch's even part meets only cosines
// and its odd part only sines, so it comes to two real matrix products of half the length.
#include "kernels/fmcw/spectra.hpp"

#include <algorithm>
#include <vector>

namespace dosetrace::fmcw {

RateTransform::RateTransform(std::int64_t frames, std::int64_t ranges, std::int64_t rates)
    : frames_(frames),
      ranges_(ranges),
      rates_(rates),
      rows_(rates + (rates % 2)),
      width_(padded(2 * ranges)),
      cosines_(rows_ * (frames / 2)),
      sines_(rows_ * (frames / 2)),
      even_((frames / 2) * width_),
      odd_((frames / 2) * width_),
      cosine_sums_(rows_ * width_),
      sine_sums_(rows_ * width_) {
    std::vector<Echo> circle(frames);
    for (std::int64_t n = 0; n < frames; ++n) {
        circle[n] = Echo(phasor(static_cast<double>(n) / static_cast<double>(frames)));
    }
    for (std::int64_t rate = 0, at = 0; rate < rates; ++rate) {
        for (std::int64_t n = 1; n <= frames / 2; ++n, ++at) {
            const Echo wave = circle[(rate + 1) * n % frames];
            cosines_[at] = wave.real();
            sines_[at] = wave.imag();
        }
    }
}

void RateTransform::run(const Echo* epoch, std::span<const Echo> next) {
    const std::int64_t half = frames_ / 2;
    loops_->split_even_odd(reinterpret_cast<const float*>(epoch), frames_, 2 * ranges_, width_,
                           even_.data(), odd_.data());
    const auto* first = reinterpret_cast<const char*>(next.data());
    Prefetch prefetch{.at = first, .end = first + next.size_bytes(), .step = simd::cache_line / 2};
    loops_->multiply({.values = cosines_.data(), .stride = half},
                     {.values = even_.data(), .stride = width_}, rows_, half, width_,
                     cosine_sums_.data(), prefetch);
    loops_->multiply({.values = sines_.data(), .stride = half},
                     {.values = odd_.data(), .stride = width_}, rows_, half, width_,
                     sine_sums_.data(), prefetch);
}

void RateTransform::spectra(const Echo* epoch, float* power, std::span<const Echo> next) {
    run(epoch, next);
    for (std::int64_t rate = 0; rate < rates_; ++rate) {
        const float* cosine = cosine_sums_.data() + (rate * width_);
        const float* sine = sine_sums_.data() + (rate * width_);
        for (std::int64_t range = 0; range < ranges_; ++range, cosine += 2, sine += 2) {
            power[(range * rates_) + rate] =
                std::norm(Echo(cosine[0] + sine[1], cosine[1] - sine[0]));
        }
    }
}

void RateTransform::variances(const Echo* epoch, std::span<double> out) {
    run(epoch, {});
    std::ranges::fill(out, 0.0);
    const double scale = 2 / static_cast<double>(frames_ * frames_);
    for (std::int64_t rate = 0; rate < rates_; ++rate) {
        const float* cosine = cosine_sums_.data() + (rate * width_);
        const float* sine = sine_sums_.data() + (rate * width_);
        for (std::int64_t range = 0; range < ranges_; ++range, cosine += 2, sine += 2) {
            out[range] +=
                scale * (std::norm(Echo(cosine[0], cosine[1])) + std::norm(Echo(sine[0], sine[1])));
        }
    }
}

}  // namespace dosetrace::fmcw
