// Each interval between two peaks is one breath, and the oldest counts for the part of it that lies
// within the minute. An interval that lacks a peak at one end counts only if it is already slow.
#include "sonar/breath/pace.hpp"

#include <algorithm>

namespace dosetrace::breath {
namespace {

constexpr double minute_s = 60;
constexpr double min_seen_s = 40;
constexpr double min_rest_s = 15;
constexpr double oldest_s = 120;

}  // namespace

void Pace::resume(double time_s) {
    open_since_s_ = time_s;
    from_breath_ = false;
}

void Pace::breathe(double time_s) {
    close(time_s, from_breath_);
    open_since_s_ = time_s;
    from_breath_ = true;
}

void Pace::interrupt(double time_s) { close(time_s, false); }

void Pace::close(double time_s, bool whole) {
    if (time_s > open_since_s_ && (whole || time_s - open_since_s_ >= slow_s_)) {
        intervals_.push_back({.start_s = open_since_s_, .end_s = time_s});
    }
    while (!intervals_.empty() && intervals_.front().end_s < time_s - oldest_s) {
        intervals_.pop_front();
    }
}

std::optional<Pace::Rate> Pace::at(double time_s) const {
    Rate rate{.bpm = 0,
              .without_longest_bpm = 0,
              .slow_since_s = time_s,
              .slow_until_s = 0,
              .quick_since = 0};
    double seen_s = 0;
    double breaths = 0;
    double longest_s = 0;
    double longest_share = 0;
    const auto count = [&](const Interval& interval) {
        const double length_s = interval.end_s - interval.start_s;
        const double within_s = std::min(length_s, minute_s - seen_s);
        if (within_s <= 0 || interval.end_s < time_s - oldest_s) return;
        seen_s += within_s;
        breaths += within_s / length_s;
        if (within_s > longest_s) {
            longest_s = within_s;
            longest_share = within_s / length_s;
        }
        if (length_s >= slow_s_) {
            rate.slow_since_s = interval.start_s;
            rate.slow_until_s = std::max(rate.slow_until_s, interval.end_s);
        }
        rate.quick_since += rate.slow_until_s == 0 ? 1 : 0;
    };
    if (time_s - open_since_s_ >= slow_s_) count({.start_s = open_since_s_, .end_s = time_s});
    for (std::size_t i = intervals_.size(); i > 0; --i) count(intervals_[i - 1]);
    if (seen_s < min_seen_s) return std::nullopt;
    rate.bpm = minute_s * breaths / seen_s;
    if (seen_s - longest_s >= min_rest_s) {
        rate.without_longest_bpm = minute_s * (breaths - longest_share) / (seen_s - longest_s);
    }
    return rate;
}

}  // namespace dosetrace::breath
