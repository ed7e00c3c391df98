// A DFT pruned to the chirp's band, with a filter folded into its twiddles.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/fmcw/columns.hpp"

namespace dosetrace::fmcw {

class BandTransform {
  public:
    // Bin k lies at (first_bin + k) / period cycles a sample, and is multiplied by filter[k].
    BandTransform(double period, std::int64_t first_bin,
                  std::span<const std::complex<double>> filter);

    // The period, rounded to whole samples.
    std::int64_t length() const { return length_; }

    // Where the caller writes one period.
    float* input() { return input_.data(); }

    void run(Planes out, Prefetch& prefetch);

  private:
    const Loops* loops_ = &simd::active<Loops>();
    std::int64_t length_;
    ColumnTransform down_;
    std::vector<Bin> bins_;  // padded
    Buffer input_;
    Buffer twiddles_;
};

}  // namespace dosetrace::fmcw
