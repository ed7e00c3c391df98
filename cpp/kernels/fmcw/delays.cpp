#include "kernels/fmcw/delays.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::fmcw {
namespace {

// A search of the whole period takes this many delays to each side at a time, or the profile's if
// more.
constexpr std::int64_t min_width = 32;
constexpr int max_iterations = 6;

// Under a Hann window, a single path's peak has a curvature of 0.033 bins^2, or a third of that if
// half of the band is lost. A sweep of another slope smears into a blunter peak.
constexpr double min_curvature = 0.008;

}  // namespace

DelayTransform::DelayTransform(double period, std::int64_t bins, std::int64_t ranges)
    : period_(period),
      bins_(bins),
      width_(padded(std::max((ranges / 2) + 1, min_width))),
      index_(bins),
      input_(2 * padded(bins)),
      advanced_(2 * padded(bins)),
      paired_(2 * padded(bins)),
      waves_(bins * width_),
      sums_(4 * width_) {
    // Bins m and -m share a cosine and a sine, and so do the delays d and -d. So a real matrix of a
    // quarter of the size serves both parts of the result.
    const std::int64_t half = bins / 2;
    for (std::int64_t k = 0; k < bins; ++k) index_[k] = static_cast<float>(k - half);
    for (std::int64_t m = 0; m <= half; ++m) {
        const std::complex<double> turn = phasor(static_cast<double>(m) * step() / period);
        std::complex<double> wave = 1;
        for (std::int64_t range = 0; range < width_; ++range, wave *= turn) {
            waves_[((half - m) * width_) + range] = static_cast<float>(wave.imag());
            waves_[((half + m) * width_) + range] = static_cast<float>(wave.real());
        }
    }
}

Moments DelayTransform::advance(double delay) {
    return loops_->rotate(input(), index_.data(), padded(bins_),
                          static_cast<float>(delay / period_),
                          {.real = advanced_.data(), .imag = advanced_.data() + padded(bins_)});
}

double DelayTransform::transform_about(double delay, Prefetch& prefetch) {
    const double energy = advance(delay).energy;
    const std::int64_t half = bins_ / 2;
    const std::int64_t stride = padded(bins_);
    const auto middles = [&](Buffer& buffer) {
        return Planes{.real = buffer.data() + half, .imag = buffer.data() + stride + half};
    };
    loops_->pair(middles(advanced_), half, middles(paired_));
    const auto multiply = [&](std::int64_t first, std::int64_t depth, float* out) {
        loops_->multiply({.values = paired_.data() + first, .stride = stride},
                         {.values = waves_.data() + (first * width_), .stride = width_}, 2, depth,
                         width_, out, prefetch);
    };
    multiply(half, half + 1, sums_.data());
    multiply(0, half, sums_.data() + (2 * width_));
    return energy;
}

Echo DelayTransform::echo(std::int64_t steps) const {
    const float* sums = sums_.data() + std::abs(steps);
    const float sign = steps < 0 ? -1 : 1;
    return {sums[0] + (sign * sums[2 * width_]), sums[width_] + (sign * sums[3 * width_])};
}

Peak DelayTransform::strongest() {
    Prefetch no_prefetch;
    Peak best;
    double max_power = 0;
    for (std::int64_t middle = 0; middle < 2 * (bins_ - 1); middle += (2 * width_) - 1) {
        const double energy = transform_about(static_cast<double>(middle) * step(), no_prefetch);
        if (!(energy > 0)) break;
        for (std::int64_t steps = 1 - width_; steps < width_; ++steps) {
            const double power = std::norm(std::complex<double>(echo(steps)));
            if (!(power > max_power)) continue;
            max_power = power;
            best = {.delay = std::remainder(static_cast<double>(middle + steps) * step(), period_),
                    .height = std::sqrt(power),
                    .contrast = power / energy};
        }
    }
    return best;
}

Peak DelayTransform::refine(double delay) {
    const double samples_per_radian = period_ / (2 * std::numbers::pi);
    for (int iteration = 0;; ++iteration) {
        const Moments sums = advance(delay);
        refined_delay_ = delay;
        const auto moment = [&](int order) {
            return std::complex<double>(sums.real[order], sums.imag[order]);
        };
        // Newton's method on the logarithm of the power, which is nearly a parabola.
        const double power = std::norm(moment(0));
        const std::complex<double> mean = moment(1) * std::conj(moment(0)) / power;
        const double curvature = (moment(2) * std::conj(moment(0)) / power - mean * mean).real();
        if (!(curvature > 0)) return {.delay = delay};
        const double move = -mean.imag() / curvature * samples_per_radian;
        if (std::abs(move) < 1e-4 * step() || iteration == max_iterations) {
            if (curvature < min_curvature * static_cast<double>(bins_ * bins_))
                return {.delay = delay};
            return {.delay = delay, .height = std::sqrt(power), .contrast = power / sums.energy};
        }
        delay += std::clamp(move, -step(), step());
    }
}

void DelayTransform::profile(std::span<Echo> out, Prefetch& prefetch) {
    const std::int64_t middle = std::ssize(out) / 2;
    transform_about(refined_delay_ + (static_cast<double>(middle) * step()), prefetch);
    const std::complex<double> direct = echo(-middle);
    const Echo by(std::conj(direct) / std::norm(direct));
    const auto fill = [&](std::int64_t first, std::int64_t last) {
        for (std::int64_t i = first; i < last; ++i) {
            const Echo z = echo(i - middle);
            out[i] = {(z.real() * by.real()) - (z.imag() * by.imag()),
                      (z.real() * by.imag()) + (z.imag() * by.real())};
        }
    };
    fill(0, middle);
    fill(middle, std::ssize(out));
    out[0] = 1;
}

}  // namespace dosetrace::fmcw
