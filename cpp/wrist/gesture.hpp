// The features of one hand-to-mouth gesture.
#pragma once

#include <cstdint>

#include "wrist/history.hpp"

namespace dosetrace::wrist {

struct Gesture {
    double start_s;  // the hand leaves its resting posture
    double arrival_s;
    double departure_s;
    double end_s;  // the hand is at rest again

    double x_g;  // the posture between arrival and departure
    double y_g;
    double z_g;
    double drift_g_per_s;  // how fast that posture changes, as a median
    double tremor_g;       // the median magnitude of the high-pass residual

    double reach_g;        // from the held posture to the nearer resting one, before or after
    double apart;          // the distance between the resting postures, over the longer reach
    double thumb_up_g;     // the smaller |y| of the two resting postures
    double speed_g_per_s;  // the peak rate of change of posture, averaged over both transits
    double transit_s;      // reach over peak speed, averaged over both transits
    double lift_m;         // the mean of the rise to the mouth and the fall from it

    double unrest_g;   // the tremor in the seconds before and after the hold
    double lingering;  // the share of those seconds spent in the held posture
};

// An upper bound on the time from start to arrival, and from departure to end.
constexpr double max_transit_s = 2;

// Steps that `measure` looks at before the arrival and after the departure.
constexpr std::int64_t steps_before = 105;
constexpr std::int64_t steps_after = 55;

// A feature that depends on missing steps is NaN.
Gesture measure(const History& history, std::int64_t arrival, std::int64_t departure);

}  // namespace dosetrace::wrist
