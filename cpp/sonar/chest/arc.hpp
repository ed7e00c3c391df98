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
    double spread;  // the variance of the points
    bool certain;   // if false, the circle is only a guess that follows the points
    bool reverses;  // whether the phase turns back, as it does in breathing and not in drift
};

// How many frames to each side to average for an echo of this power.
std::int64_t smoothing_for(double power, double noise);

// `variance` estimates that of the bin, without its noise.
Arc fit_arc(const Window& window, std::int64_t bin, double variance);

}  // namespace dosetrace::chest
