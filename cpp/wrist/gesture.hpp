// What is measured of one visit of the hand to the face.
#pragma once

#include <cstdint>

#include "wrist/history.hpp"

namespace dosetrace::visits {

struct Visit {
    double start_s;  // the hand leaves its rest
    double arrival_s;
    double departure_s;
    double end_s;  // it is back

    double x_g;  // the posture between arrival and departure
    double y_g;
    double z_g;
    double drift_g_per_s;  // how fast that posture changes, as a median
    double tremor_g;       // the median of what is too quick for that

    double reach_g;        // from that posture to the nearer of the rests before and after
    double apart;          // the two rests' distance, over the reach to the farther
    double thumb_up_g;     // the lesser of the rests' sizes of y
    double speed_g_per_s;  // the fastest change of posture on the way; the mean of both ways
    double transit_s;      // each way's reach over its speed; likewise
    double lift_m;         // how far the wrist rises on the way there and falls on the way back

    double unrest_g;   // the tremor of the time around the visit
    double lingering;  // the share of that time in the visit's posture
};

// Steps that `measure` looks at before the arrival and after the departure.
constexpr std::int64_t steps_before = 105;
constexpr std::int64_t steps_after = 55;

// What depends on missing steps is NaN.
Visit measure(const Trail& trail, std::int64_t arrival, std::int64_t departure);

}  // namespace dosetrace::visits
