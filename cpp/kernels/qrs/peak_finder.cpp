#include "kernels/qrs/peak_finder.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "kernels/qrs/taps.hpp"

namespace dosetrace::qrs {
namespace {

using std::numbers::pi;

// Faster input is decimated, but never so far that mains hum would fold into the pass band.
constexpr double slowest_decimated_hz = 110;

// Higher than the paper's 5-15 Hz, which lets through more T wave and electrode motion.
constexpr double band_low_hz = 5;
constexpr double band_high_hz = 26;
constexpr double band_radius_s = 0.08;

constexpr double window_radius_s = 0.05;
constexpr double qrs_radius_s = 0.08;
constexpr double trough_radius_s = 0.2;

// A parabola: the paper's rectangle gives a narrow QRS a flat top, with no place for its peak.
std::vector<double> integration_window(double rate_hz) {
    const double reach = window_radius_s * rate_hz;
    const int radius = static_cast<int>(reach);
    std::vector<double> taps;
    for (int n = -radius; n <= radius; ++n) taps.push_back(1 - std::pow(n / (reach + 0.5), 2));
    return normalised(taps);
}

}  // namespace

std::int64_t decimation(double fs) {
    return std::max<std::int64_t>(1, static_cast<std::int64_t>(fs / slowest_decimated_hz));
}

PeakFinder::PeakFinder(double fs, std::int64_t block, std::int64_t past, const Loops& loops)
    : loops_(&loops),
      width_(decimation(fs)),
      rate_hz_(fs / static_cast<double>(width_)),
      band_taps_(band_pass(band_low_hz, band_high_hz, band_radius_s, rate_hz_)),
      window_taps_(integration_window(rate_hz_)),
      qrs_radius_(std::lround(qrs_radius_s * rate_hz_)),
      trough_radius_(std::lround(trough_radius_s * rate_hz_)),
      band_lag_((std::ssize(window_taps_) / 2) + qrs_radius_),
      slope_lag_(band_lag_ + (std::ssize(band_taps_) / 2)),
      level_(width_ > 1 ? past : 0, (block / width_) + 1, std::numeric_limits<double>::quiet_NaN()),
      slope_(trough_radius_ + slope_lag_, (block / width_) + 1, 0),
      band_(trough_radius_ + band_lag_ + 1, (block / width_) + 1, 0),
      power_(std::ssize(window_taps_), (block / width_) + 1, 0),
      energy_(2 * trough_radius_, (block / width_) + 1, 0),
      maxima_((block / width_) + 16) {}

void PeakFinder::advance(const History& ecg, Peaks& peaks, Prefetch& prefetch) {
    const std::int64_t start = slope_.end();
    const std::int64_t count = (ecg.end() / width_) - start;
    // Extending a history can move it, so each stage extends its output before the next reads it.
    if (width_ > 1) loops_->decimate(ecg.at(start * width_), count, width_, level_.extend(count));
    loops_->differentiate((width_ > 1 ? level_ : ecg).at(start), count, slope_.extend(count));
    loops_->filter(slope_.at(start), count,
                   {.values = band_taps_.data(), .length = std::ssize(band_taps_)},
                   band_.extend(count), power_.extend(count), prefetch);
    loops_->filter(power_.at(start), count,
                   {.values = window_taps_.data(), .length = std::ssize(window_taps_)},
                   energy_.extend(count), nullptr, prefetch);

    const std::int64_t first = start - trough_radius_;
    const std::int64_t found =
        loops_->find_maxima(energy_.at(first), count, qrs_radius_, maxima_.data());
    const Envelope envelope{.energy = energy_.at(first),
                            .band = band_.at(first - band_lag_),
                            .slope = slope_.at(first - slope_lag_),
                            .qrs_radius = qrs_radius_,
                            .trough_radius = trough_radius_,
                            .first_sample = static_cast<double>(sample_of(first)),
                            .width = static_cast<double>(width_),
                            .hz_per_radian = rate_hz_ * (0.5 / pi)};
    loops_->describe(envelope, maxima_.data(), found, peaks.columns(peaks.size()));
    peaks.grow(found);
}

std::int64_t PeakFinder::sample_of(std::int64_t energy_index) const {
    return (energy_index - (std::ssize(window_taps_) / 2) - (std::ssize(band_taps_) / 2)) * width_;
}

}  // namespace dosetrace::qrs
