// The circle on which a moving chest's echo lies. Its centre is the static echo at that range.
#pragma once

#include <cstdint>

#include "sonar/chest/history.hpp"

namespace dosetrace::chest {

struct Circle {
    Point centre;
    double radius = 0;
};

struct Arc {
    Circle circle;
    double spread = 0;      // the variance of the points
    double power = 0;       // their mean power, with the static echo
    double gain = 0;        // how many times better than a line the circle fits
    double retrace = 0;     // how far the phase goes both ways, in radians
    bool certain = false;   // if false, the circle is only a guess that follows the points
    bool reverses = false;  // whether that is a fair share of its range, as it is in breathing
};

// How many frames to each side to average for an echo of this power.
std::int64_t smoothing_for(double power, double noise);

// `variance` estimates that of the bin, without its noise.
Arc fit_arc(const Window& window, std::int64_t bin, double variance);

}  // namespace dosetrace::chest
