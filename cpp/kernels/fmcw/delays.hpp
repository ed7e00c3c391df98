// From the band's spectrum to echoes by delay: the direct path, and the profile behind it.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/fmcw/buffer.hpp"

namespace dosetrace::fmcw {

struct Peak {
    double delay = 0;  // in samples from the start of the period that was transformed
    double height = 0;
    double contrast = 0;  // its power over the mean power of all delays
};

class DelayTransform {
  public:
    // `bins` is odd. Delays are taken at `period / (2 (bins - 1))`: two for each that is resolved.
    DelayTransform(double period, std::int64_t bins, std::int64_t ranges);

    // Where the caller writes the spectrum.
    Planes input() { return {.real = input_.data(), .imag = input_.data() + padded(bins_)}; }

    double step() const { return period_ / static_cast<double>(2 * (bins_ - 1)); }

    // The strongest of all delays, to the nearest step.
    Peak strongest();

    // Refines `delay` to the top of the peak that it lies on.
    Peak refine(double delay);

    // The echoes from the last refined peak onwards, each divided by that peak.
    void profile(std::span<Echo> out, Prefetch& prefetch);

  private:
    Moments advance(double delay);

    // Gives the spectrum's energy. `echo` then has the delays up to `width_` steps to each side.
    double transform_about(double delay, Prefetch& prefetch);
    Echo echo(std::int64_t steps) const;

    const Loops* loops_ = &simd::active<Loops>();
    double period_;
    std::int64_t bins_;
    std::int64_t width_;
    Buffer index_;
    Buffer input_;
    Buffer advanced_;
    Buffer paired_;
    Buffer waves_;
    Buffer sums_;
    double refined_delay_ = 0;
};

}  // namespace dosetrace::fmcw
