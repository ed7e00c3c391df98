#include "wrist/gesture.hpp"

#include <algorithm>

namespace dosetrace::wrist {
namespace {

// In steps. The movement to or from the mouth ends within `transit_steps`, and the resting posture
// is averaged over the `rest_steps` beyond that.
constexpr std::int64_t transit_steps = 12;
constexpr std::int64_t rest_steps = 10;
constexpr std::int64_t overshoot = 4;
constexpr std::int64_t smoothing = 5;
static_assert(transit_steps + 4 <= max_transit_s * step_hz);

constexpr double same_posture_g = 0.2;
// A movement has begun when it has this share of its greatest speed.
constexpr double onset_share = 0.2;
constexpr double gravity_m_per_s2 = 9.81;

class Median {
  public:
    void add_square(double square) {
        squares_[count_] = square;
        count_ += std::isnan(square) ? 0 : 1;
    }

    double root() {
        if (count_ == 0) return nan;
        const auto middle = squares_.begin() + (count_ / 2);
        std::nth_element(squares_.begin(), middle, squares_.begin() + count_);
        return std::sqrt(*middle);
    }

  private:
    std::array<double, History::length> squares_;
    std::int64_t count_ = 0;
};

double speed_at(const History& history, std::int64_t i) {
    return (history.smooth<1>(i + 1) - history.smooth<1>(i - 1)).length() * step_hz / 2;
}

double tremor_square(const History& history, std::int64_t i) {
    return (history[i] - history.smooth<2>(i)).square();
}

// Gravity cancels in the magnitude, and what remains is about the vertical acceleration. The hand
// is at rest at both ends, so its first moment is the change of height whatever the sensor's bias.
double height_gained_m(const History& history, std::int64_t first, std::int64_t last) {
    const double middle = static_cast<double>(first + last) / 2;
    double moment = 0;
    for (std::int64_t i = first; i <= last; ++i) {
        moment += history[i].length() * (middle - static_cast<double>(i));
    }
    return moment * gravity_m_per_s2 / (step_hz * step_hz);
}

// The movement between the mouth and a resting posture.
struct Transit {
    Vector rest;
    double speed_g_per_s;
    double lift_m;
    double rest_s;  // when the hand leaves or reaches the resting posture
};

// `mouth` is the first or the last step of the hold, and `outward` (1 or -1) leads away from it.
Transit transit_from(const History& history, std::int64_t mouth, std::int64_t outward) {
    const auto at = [&](std::int64_t steps) { return mouth + (steps * outward); };
    const auto between = [&](std::int64_t near, std::int64_t far) {
        return outward > 0 ? std::pair(at(near), at(far)) : std::pair(at(far), at(near));
    };
    double fastest = 0;
    std::int64_t reached = 0;
    for (std::int64_t steps = 2 - overshoot; steps <= transit_steps; ++steps) {
        if (const double speed = speed_at(history, at(steps)); speed > fastest) {
            fastest = speed;
            reached = std::max<std::int64_t>(steps, 0);
        }
    }
    while (reached <= transit_steps + 2 &&
           speed_at(history, at(reached + 1)) > onset_share * fastest)
        ++reached;
    const auto [rest_first, rest_last] = between(transit_steps + 1, transit_steps + rest_steps);
    const auto [first, last] = between(1 - overshoot, transit_steps + 3);
    return {.rest = history.mean(rest_first, rest_last + 1),
            .speed_g_per_s = fastest,
            .lift_m = static_cast<double>(-outward) * height_gained_m(history, first, last),
            .rest_s = (static_cast<double>(at(reached)) + 0.5) / step_hz};
}

void measure_hold(const History& history, std::int64_t arrival, std::int64_t departure,
                  Gesture& gesture) {
    Median drift;
    Median tremor;
    for (std::int64_t i = arrival; i < departure; ++i) {
        drift.add_square((history.smooth<2>(i + 3) - history.smooth<2>(i - 3)).square());
        tremor.add_square(tremor_square(history, i));
    }
    gesture.drift_g_per_s = drift.root() * step_hz / 6;
    gesture.tremor_g = tremor.root();
}

void measure_around(const History& history, std::int64_t arrival, std::int64_t departure,
                    Gesture& gesture) {
    const Vector posture{.x = gesture.x_g, .y = gesture.y_g, .z = gesture.z_g};
    Median unrest;
    double seen = 0;
    double alike = 0;
    for (const auto& [start, stop] : {std::pair(arrival - steps_before + smoothing, arrival),
                                      std::pair(departure, departure + steps_after - smoothing)}) {
        for (std::int64_t i = start; i < stop; i += 2) {
            unrest.add_square(tremor_square(history, i));
            seen += history[i].present() ? 1 : 0;
            alike += (history[i] - posture).square() < same_posture_g * same_posture_g ? 1 : 0;
        }
    }
    gesture.unrest_g = unrest.root();
    gesture.lingering = alike / seen;
}

}  // namespace

Gesture measure(const History& history, std::int64_t arrival, std::int64_t departure) {
    const Vector posture = history.mean(arrival, departure);
    const Transit raising = transit_from(history, arrival, -1);
    const Transit lowering = transit_from(history, departure - 1, 1);
    const double from_g = (raising.rest - posture).length();
    const double to_g = (lowering.rest - posture).length();

    Gesture gesture{};
    gesture.arrival_s = static_cast<double>(arrival) / step_hz;
    gesture.departure_s = static_cast<double>(departure) / step_hz;
    gesture.start_s = std::min(raising.rest_s, gesture.arrival_s);
    gesture.end_s = std::max(lowering.rest_s, gesture.departure_s);
    gesture.x_g = posture.x;
    gesture.y_g = posture.y;
    gesture.z_g = posture.z;
    gesture.reach_g = std::isnan(from_g + to_g) ? nan : std::min(from_g, to_g);
    gesture.apart = (raising.rest - lowering.rest).length() / std::max(from_g, to_g);
    gesture.thumb_up_g = std::min(std::abs(raising.rest.y), std::abs(lowering.rest.y));
    gesture.speed_g_per_s = (raising.speed_g_per_s + lowering.speed_g_per_s) / 2;
    gesture.transit_s = ((from_g / raising.speed_g_per_s) + (to_g / lowering.speed_g_per_s)) / 2;
    gesture.lift_m = (raising.lift_m + lowering.lift_m) / 2;
    measure_hold(history, arrival, departure, gesture);
    measure_around(history, arrival, departure, gesture);
    return gesture;
}

}  // namespace dosetrace::wrist
