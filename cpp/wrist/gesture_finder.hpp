// Finds hand-to-mouth gestures: the wrist holds still for seconds with the forearm far from level.
//
// The samples are averaged into steps of 0.1 s, and the steps are segmented into holds of one
// posture. A gesture is one hold, or up to three similar ones in a row. Candidates therefore
// overlap, and Python applies non-maximum suppression.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "wrist/gesture.hpp"
#include "wrist/history.hpp"

namespace dosetrace::wrist {

constexpr std::int64_t max_gesture_steps = 100;
// A gesture is returned this many steps after its departure, so in the order of departures.
constexpr std::int64_t lag_steps = 80;
static_assert(lag_steps >= steps_after &&
              steps_before + max_gesture_steps + lag_steps < History::length);

class GestureFinder {
  public:
    // Uses the first three of the `columns` in each row.
    GestureFinder(double fs, std::int64_t columns) : decimator_(fs, columns) {}

    std::vector<Gesture> push(std::span<const double> values);
    std::vector<Gesture> flush();

    // Every gesture that arrives before this time has been returned.
    double settled_s() const;

  private:
    struct Hold {
        std::int64_t start;
        std::int64_t stop;
        Vector posture;
    };

    void add(Vector step, std::vector<Gesture>& out);
    void end_hold(std::int64_t stop);

    Decimator decimator_;
    History history_;
    std::int64_t hold_start_ = 0;
    Vector hold_sum_ = absent;
    std::deque<Hold> holds_;
    std::deque<Hold> due_;
};

}  // namespace dosetrace::wrist
