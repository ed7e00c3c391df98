// Movement too fast to be breathing.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sonar/chest/history.hpp"

namespace dosetrace::chest {

// Where a person's echo is, and how strong.
struct Body {
    std::int64_t bin;
    double amplitude;

    // Farther off it is weaker by the square of the range. Nearer, it need not be stronger.
    double amplitude_at(std::int64_t other) const {
        const double ratio = static_cast<double>(bin) / static_cast<double>(std::max(other, bin));
        return amplitude * ratio * ratio;
    }
};

class MotionMeter {
  public:
    explicit MotionMeter(const Geometry& geometry);

    // Sets `breathing` in the last frame.
    void measure(History& history);

    // Counts only movement that is as strong as this body's, and not far behind it. `breathing`, if
    // known, is the power of the breathing echo in each bin.
    void watch(const Body& body, std::span<const double> breathing = {});
    void watch_anyone();

    // The echo power of the watched body, or 0 if there is none.
    double power() const { return power_; }

  private:
    void ignore_beyond(std::int64_t last);
    bool changes_suddenly(const History& history);

    Geometry geometry_;
    float fast_alpha_;
    float slow_alpha_;
    double power_ = 0;

    // The storage behind `Changes`, which describes each array.
    std::vector<float> gates_;
    std::vector<float> max_cosines_;
    std::vector<float> steps_;
    std::vector<float> agreement_;
    std::vector<Echo> means_;
    std::vector<float> variances_;
    std::int64_t measured_ = 0;

    float duty_cycle_ = 0;  // the share of the latest frames with a sudden change near the body
};

}  // namespace dosetrace::chest
