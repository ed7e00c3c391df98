// The search for the ranges at which something moves as slowly as breathing.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/fmcw/spectra.hpp"
#include "sonar/chest/clutter.hpp"
#include "sonar/chest/history.hpp"

namespace dosetrace::chest {

class Survey {
  public:
    explicit Survey(const Geometry& geometry);

    // Nearest first, up to the bin `last`, and without those at which `known` has others moving.
    std::vector<std::int64_t> movers(const Window& window, std::int64_t last,
                                     const Background* known);

    // Of the window last surveyed.
    double variance(std::int64_t bin) const { return variances_[bin]; }
    double range_m(std::int64_t bin) const;

  private:
    bool stands_out(std::int64_t bin, Echo echo, double noise) const;

    Geometry geometry_;
    std::int64_t frames_ = 0;
    std::optional<fmcw::RateTransform> transform_;
    std::vector<double> variances_;
};

}  // namespace dosetrace::chest
