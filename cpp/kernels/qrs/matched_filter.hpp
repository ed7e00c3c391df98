// The mean QRS complex of the recent beats, as a matched filter. Each band is weighted by the
// inverse of its noise power, which whitens the noise: the low band decides in muscle noise, and
// the high band in electrode motion.
#pragma once

#include <array>

#include "kernels/qrs/candidates.hpp"
#include "kernels/qrs/loops.hpp"

namespace dosetrace::qrs {

class MatchedFilter {
  public:
    explicit MatchedFilter(const Loops& loops) : loops_(&loops) {}

    // Moves the template's shape by `share` towards that of a beat. Its size is left out, so that
    // one huge artefact does not take over.
    void learn(const Excerpt& beat, int shift, double size, double share);

    // Sets the template's size, and the natural logarithm of the noise's amplitude in each band.
    void tune(double size, const PerBand& noise);

    Match match(const Excerpt& excerpt) const;

  private:
    using Template = std::array<double, band_count * template_points>;

    const Loops* loops_;
    Template shape_{};
    PerBand weights_{};
    Template weighted_{};
    double energy_ = 0;
};

}  // namespace dosetrace::qrs
