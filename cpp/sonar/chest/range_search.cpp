#include "sonar/chest/range_search.hpp"

namespace dosetrace::chest {
namespace {

constexpr double fastest_hz = 1;

// A bin's variance must exceed these multiples of the noise, the direct path, the bin's own echo
// and its interference.
constexpr double noise_gate = 4;
constexpr double direct_gate = 1e-7;
constexpr double echo_gate = 1e-4;
constexpr double interference_gate = 6;

// A bound on the side lobes of an echo so many bins away.
double leakage(std::int64_t bins) {
    const double square = static_cast<double>(bins * bins) / 4;
    return 0.3 / (1 + (square * square));
}

}  // namespace

RangeSearch::RangeSearch(const Geometry& geometry)
    : geometry_(geometry), variances_(geometry.ranges) {}

std::vector<std::int64_t> RangeSearch::moving_bins(const Window& window, std::int64_t last,
                                                   const Clutter* known) {
    if (!transform_ || frames_ != window.size()) {
        frames_ = window.size();
        const double seconds = static_cast<double>(frames_) / geometry_.rate_hz;
        transform_.emplace(frames_, geometry_.ranges, std::llround(fastest_hz * seconds));
    }
    transform_->variances(window.history->row(window.first), variances_);

    std::vector<double> sorted = variances_;
    const auto quartile = sorted.begin() + (geometry_.ranges / 4);
    std::ranges::nth_element(sorted, quartile);
    std::vector<std::int64_t> peaks;
    for (std::int64_t bin = geometry_.bin_at(nearest_m); bin <= last; ++bin) {
        if (!is_peak(bin, window.history->row(window.last - 1)[bin], *quartile)) continue;
        if (known && variances_[bin] < interference_gate * known->interference(bin)) continue;
        peaks.push_back(bin);
    }
    return peaks;
}

bool RangeSearch::is_peak(std::int64_t bin, Echo echo, double noise) const {
    const double here = variances_[bin];
    if (!(here > variances_[bin - 1] && here >= variances_[bin + 1])) return false;
    if (here < std::max({noise_gate * noise, direct_gate, echo_gate * std::norm(echo)}))
        return false;
    for (std::int64_t other = 0; other < geometry_.ranges; ++other) {
        if (here < leakage(other - bin) * variances_[other]) return false;
    }
    return true;
}

// Parabolic interpolation between the bin and its neighbours.
double RangeSearch::range_m(std::int64_t bin) const {
    const double before = variances_[bin - 1];
    const double after = variances_[bin + 1];
    const double curvature = (2 * variances_[bin]) - before - after;
    const double offset =
        curvature > 0 ? std::clamp((after - before) / (2 * curvature), -1.0, 1.0) : 0;
    return (static_cast<double>(bin) + offset) * geometry_.step_m;
}

}  // namespace dosetrace::chest
