// Rises and falls of a trace, by the amplitude and prominence rules of Nandakumar et al. (2019).
#pragma once

#include <algorithm>
#include <deque>
#include <limits>
#include <optional>

namespace dosetrace::breath {

// No twitch is wider than this after the low-pass.
constexpr double max_twitch_s = 1.6;

// A cycle is only a candidate for a breath.
struct Cycle {
    double time_s = 0;   // of its peak
    double depth = 0;    // the rise to the peak from the trough before
    double above_s = 0;  // its width at half height, as far as it is known
    double below_s = 0;  // the time below half height before it

    double width_s() const { return std::min(above_s, below_s); }
    double period_s() const { return above_s + below_s; }
    double duty(double interval_s) const { return width_s() / std::max(period_s(), interval_s); }
};

class CycleFinder {
  public:
    // Gives a cycle once its peak has been left, or has been held for some seconds.
    std::optional<Cycle> push(double time_s, double value, double min_rise, double min_fall);

    // The time of a peak that has not been given yet.
    std::optional<double> pending_s() const {
        return peak_ && !given_ ? std::optional(peak_->time_s) : std::nullopt;
    }

  private:
    struct Point {
        double time_s;
        double value;
    };

    void open(const Point& now, double min_rise);
    double min_since(double time_s) const;
    Cycle measured(const Point& peak, double time_s) const;

    std::deque<Point> history_;
    double trough_ = std::numeric_limits<double>::infinity();
    double falling_since_s_ = 0;
    std::optional<Point> peak_;
    Point rising_{};  // where the peak last grew by a notable part
    bool given_ = false;
};

}  // namespace dosetrace::breath
