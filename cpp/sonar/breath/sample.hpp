// What the breath logic takes in, and the rules that it goes by.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace dosetrace::breath {

// Whether the chest can be seen and, if not, why.
enum class View : std::uint8_t { seen, motion, missing, no_chirp, noisy, nobody, unsure, flat };

struct Sample {
    double time_s = 0;  // when it starts
    double value = 0;   // after the low-pass
    double unfiltered = 0;
    double residual_power = 0;  // of all that lies above the low-pass
    double quantum = 0;         // the converter's step
    double noise = 0;           // the standard deviation of `value`
    View view = View::seen;
};

// What the sampling and the low-pass let the logic see.
struct Sensor {
    double step_s;
    double centre_s;   // from a sample's start to the middle of the inputs that it stands for
    double reach_s;    // of the low-pass's triangle, to each side
    bool finds_chest;  // whether what it follows is already known to be a chest, as for sonar

    double weight(std::int64_t steps) const {
        return std::max(1 - (static_cast<double>(std::abs(steps)) * step_s / reach_s), 0.0);
    }

    // What the low-pass leaves of a sine.
    double response(double period_s) const {
        double sum = 1;
        double weights = 1;
        for (std::int64_t steps = 1; weight(steps) > 0; ++steps) {
            const double turns = static_cast<double>(steps) * step_s / period_s;
            sum += 2 * weight(steps) * std::cos(2 * std::numbers::pi * turns);
            weights += 2 * weight(steps);
        }
        return sum / weights;
    }

    // As far as that can be made up for.
    double gain(double period_s) const { return std::max(response(std::max(period_s, 1.0)), 0.4); }

    // A heart beats 40 to 100 times a minute, and looks slower where it
    // is aliased.
    double max_heartbeat_s() const { return 60 / std::clamp((60 / step_s) - 100, 15.0, 40.0); }

    // One that is short of oxygen slows to 28.
    double max_slow_heartbeat_s() const { return std::max(max_heartbeat_s(), 60.0 / 28); }

    // Without a breath to compare with, anything quicker cannot be told from a heartbeat.
    double min_first_period_s() const { return 60.0 / (step_s > 0.4 ? 33 : 44); }
};

// The Python class Params describes these.
struct Rules {
    bool paper;
    double baseline_s;
    double least_amplitude;
    double least_prominence;
    double apnea_s;
    double depression_bpm;
    double overdose_apnea_s;
    double after_motion_s;
    double shallow_share;
    double shallow_s;
};

}  // namespace dosetrace::breath
