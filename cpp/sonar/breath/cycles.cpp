#include "sonar/breath/cycles.hpp"

#include <cmath>

namespace dosetrace::breath {
namespace {

// At four breaths a minute, most of an inspiration takes the first time and all of it less than
// the second. Drift is slower.
constexpr double max_stroke_s = 4;
constexpr double max_rise_s = 9;
constexpr double history_s = 16;

// A brief dip on the way up a deep breath does not end it.
constexpr double min_fall_share = 0.1;
constexpr double max_dip_s = 1;

// A breath is held once it has not grown by this share for this long.
constexpr double growth_share = 0.08;
constexpr double held_s = 3.5;
constexpr double max_rounding_s = 1.2;
// A rise of less than this many times the least is a pause on the way up, and waits for the rest.
constexpr double min_held_rises = 2.2;

}  // namespace

std::optional<Cycle> CycleFinder::push(double time_s, double value, double min_rise,
                                       double min_fall) {
    const Point now{.time_s = time_s, .value = value};
    history_.push_back(now);
    while (history_.front().time_s < time_s - history_s) history_.pop_front();
    if (!peak_) {
        trough_ = std::min(trough_, value);
        if (value - trough_ > min_rise) open(now, min_rise);
        return std::nullopt;
    }

    if (value > peak_->value) peak_ = now;
    const Point peak = *peak_;
    const double depth = peak.value - trough_;
    if (value > rising_.value + (growth_share * depth)) rising_ = now;
    const double dip = time_s - peak.time_s < max_dip_s ? min_fall_share * depth : 0;
    const bool fallen = peak.value - value > std::max(min_fall, dip);

    std::optional<Cycle> cycle;
    const bool held = time_s - rising_.time_s >= held_s && depth >= min_held_rises * min_rise;
    if (!given_ && (fallen || held)) {
        cycle = measured(peak, time_s);
        // Whether so narrow a peak is a twitch shows only once it is back at half height.
        if (cycle->above_s < std::min(max_twitch_s, cycle->below_s / 3) &&
            peak.value - value < depth / 2 && value <= history_[history_.size() - 2].value)
            return std::nullopt;
        given_ = true;
    }
    if (fallen) {
        peak_.reset();
        trough_ = value;
        falling_since_s_ = time_s;
    }
    return cycle;
}

void CycleFinder::open(const Point& now, double min_rise) {
    trough_ = min_since(now.time_s - max_rise_s);
    if (now.value - min_since(now.time_s - max_stroke_s) <= min_rise) return;
    peak_ = rising_ = now;
    given_ = false;
}

double CycleFinder::min_since(double time_s) const {
    double low = history_.back().value;
    const double from_s = std::max(time_s, falling_since_s_);
    for (auto point = history_.rbegin(); point != history_.rend() && point->time_s >= from_s;
         ++point)
        low = std::min(low, point->value);
    return low;
}

Cycle CycleFinder::measured(const Point& peak, double time_s) const {
    const double half = (peak.value + trough_) / 2;
    // Going back from now: when it fell through half height, rose through it, and fell before.
    double fell_s = time_s;
    double rose_s = history_.front().time_s;
    double left_s = rose_s;
    for (auto after = history_.rbegin(); after + 1 != history_.rend(); ++after) {
        const Point& before = after[1];
        if ((before.value >= half) == (after->value >= half)) continue;
        const double share = (half - before.value) / (after->value - before.value);
        const double crossing_s = std::lerp(before.time_s, after->time_s, share);
        if (crossing_s > peak.time_s) {
            fell_s = crossing_s;
        } else if (after->value >= half) {
            rose_s = crossing_s;
        } else {
            left_s = crossing_s;
            break;
        }
    }
    // At a run's start the time below is unknown, and is taken to be no shorter than that above.
    const bool cut = left_s == history_.front().time_s;
    return {.time_s = std::min(peak.time_s, rising_.time_s + max_rounding_s),
            .depth = peak.value - trough_,
            .above_s = fell_s - rose_s,
            .below_s = std::max(rose_s - left_s, cut ? fell_s - rose_s : 0)};
}

}  // namespace dosetrace::breath
