// Arctangent demodulation: a chest's displacement, from its echo's phase about the static clutter.
#pragma once

#include <cstdint>
#include <deque>

#include "sonar/breath/sample.hpp"
#include "sonar/chest/arc.hpp"

namespace dosetrace::chest {

// The range bin that is tracked, and the circle on which its echo moves.
struct Lock {
    std::int64_t bin;
    Circle circle;
    double range_m;
    bool guessed;  // whether the circle is a guess rather than a certain fit
};

class Demodulator {
  public:
    Demodulator(const Geometry& geometry, const Lock& lock);

    const Lock& lock() const { return lock_; }
    double displacement_mm() const { return displacement_mm_; }

    // Switches to another lock, and keeps the displacement continuous.
    void relock(const Lock& lock, const History& history);

    // Returns seen, noisy or motion. Motion means that the chest has moved farther than a breath,
    // or that its echo is lost.
    breath::View follow(const History& history, std::int64_t frame);

  private:
    bool clear(const Frame& frame) const;
    Point raw_at(const History& history, std::int64_t frame) const;
    Point echo_at(const History& history, std::int64_t frame) const;
    bool travelled(std::int64_t frame);

    Geometry geometry_;
    Lock lock_;
    std::int64_t coast_frames_;
    std::int64_t max_lost_frames_;
    std::int64_t waypoint_frames_;
    std::int64_t last_frame_ = -1;
    Point last_echo_;
    double phase_ = 0;
    double speed_ = 0;  // radians a frame
    double displacement_mm_ = 0;
    std::int64_t lost_frames_ = 0;
    std::deque<double> waypoints_mm_;
};

}  // namespace dosetrace::chest
