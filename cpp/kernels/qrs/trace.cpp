#include "kernels/qrs/trace.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dosetrace::qrs {
namespace {

// Under half the refractory period, so that two beats cannot land on one sample.
constexpr double search_radius_s = 0.085;

// Where R and S are about equally large, the recent polarity wins, so the intervals stay steady.
constexpr double polarity_bias = 0.25;
constexpr double adaptation = 0.125;

constexpr double gap_radius_s = 0.12;
constexpr double min_deflection_by_gap = 0.4;

Extremes finite_extremes(std::span<const double> window) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    Extremes found{.low = infinity, .high = -infinity, .at_low = 0, .at_high = 0};
    for (std::size_t i = 0; i < window.size(); ++i) {
        if (!std::isfinite(window[i])) continue;
        if (window[i] < found.low) found.at_low = static_cast<double>(i);
        if (window[i] > found.high) found.at_high = static_cast<double>(i);
        found.low = std::min(found.low, window[i]);
        found.high = std::max(found.high, window[i]);
    }
    return found;
}

}  // namespace

Trace::Trace(double fs, std::int64_t block, std::int64_t past, const Loops& loops)
    : loops_(&loops),
      radius_(static_cast<std::int64_t>(search_radius_s * fs)),
      gap_radius_(static_cast<std::int64_t>(gap_radius_s * fs)),
      history_(std::max<std::int64_t>(past, std::lround((latency_s + gap_radius_s) * fs)), block,
               std::numeric_limits<double>::quiet_NaN()) {}

void Trace::append(std::span<const std::int16_t> samples) {
    loops_->widen_int16(samples.data(), std::ssize(samples), history_.extend(std::ssize(samples)));
}

void Trace::append(std::span<const float> samples) {
    loops_->widen_float(samples.data(), std::ssize(samples), history_.extend(std::ssize(samples)));
}

void Trace::append(std::span<const double> samples) {
    loops_->widen_double(samples.data(), std::ssize(samples), history_.extend(std::ssize(samples)));
}

std::span<const double> Trace::around(std::int64_t sample) const {
    return {history_.at(sample - radius_), history_.at(sample + radius_ + 1)};
}

std::optional<RPeak> Trace::locate_r_peak(std::int64_t sample) {
    const auto is_finite = [](double value) { return std::isfinite(value); };
    const std::span<const double> window = around(sample);
    const auto first = std::ranges::find_if(window, is_finite);
    if (first == window.end()) return std::nullopt;
    const double baseline =
        (*first + *std::ranges::find_if(window.rbegin(), window.rend(), is_finite)) / 2;

    Extremes range = loops_->extremes(window.data(), std::ssize(window));
    if (!std::isfinite(range.high - range.low)) range = finite_extremes(window);
    const double lead = (range.high - baseline) - (baseline - range.low);
    const double vote = lead + (polarity_bias * polarity_ * (range.high - range.low));
    polarity_ += adaptation * ((vote > 0) - (vote < 0) - polarity_);

    // A tie goes to whichever extreme comes first, which also holds for the inverted lead.
    const bool up = vote == 0 ? range.at_high < range.at_low : vote > 0;
    const auto place = static_cast<std::int64_t>(up ? range.at_high : range.at_low);

    const double deflection = window[place] - baseline;
    const bool hidden =
        deflection * deflection_ < min_deflection_by_gap * deflection_ * deflection_ &&
        !std::all_of(history_.at(sample - gap_radius_), history_.at(sample + gap_radius_ + 1),
                     is_finite);
    // One spike counts for no more than twice the usual size.
    const double limit = size_ == 0 ? std::abs(deflection) : 2 * size_;
    if (const double limited = std::clamp(deflection, -limit, limit); !hidden) {
        deflection_ += adaptation * (limited - deflection_);
        size_ += adaptation * (std::abs(limited) - size_);
    }
    return RPeak{.sample = sample - radius_ + place, .hidden = hidden};
}

bool Trace::is_quantisation_noise(std::int64_t sample) const {
    const std::span<const double> window = around(sample);
    const Extremes range = loops_->extremes(window.data(), std::ssize(window));
    const auto between = [=](double value) { return range.low < value && value < range.high; };
    const auto middle = std::ranges::find_if(window, between);
    return std::none_of(middle, window.end(),
                        [&](double value) { return between(value) && value != *middle; });
}

}  // namespace dosetrace::qrs
