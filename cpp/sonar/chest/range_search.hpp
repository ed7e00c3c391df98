// The search for the ranges at which something moves as slowly as breathing.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/fmcw/spectra.hpp"
#include "sonar/chest/clutter.hpp"
#include "sonar/chest/history.hpp"

namespace dosetrace::chest {

class RangeSearch {
  public:
    explicit RangeSearch(const Geometry& geometry);

    // The moving bins up to `last`, nearest first, except where `known` has interference.
    std::vector<std::int64_t> moving_bins(const Window& window, std::int64_t last,
                                          const Clutter* known);

    // These two describe the window that was last searched.
    double variance(std::int64_t bin) const { return variances_[bin]; }
    double range_m(std::int64_t bin) const;

  private:
    bool is_peak(std::int64_t bin, Echo echo, double noise) const;

    Geometry geometry_;
    std::int64_t frames_ = 0;
    std::optional<fmcw::RateTransform> transform_;
    std::vector<double> variances_;
};

}  // namespace dosetrace::chest
