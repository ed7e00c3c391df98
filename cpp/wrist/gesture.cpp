#include "wrist/gesture.hpp"

#include <algorithm>

namespace dosetrace::visits {
namespace {

// In steps. A way to the face or back is over within `way`, and the rest lies just beyond it.
constexpr std::int64_t way = 12;
constexpr std::int64_t rest = 10;
constexpr std::int64_t overshoot = 4;
constexpr std::int64_t smoothing = 5;

constexpr double same_posture_g = 0.2;
// A movement has begun when it has this share of its greatest speed.
constexpr double begun_share = 0.2;
constexpr double gravity_m_per_s2 = 9.81;

class Median {
  public:
    void add_square(double square) {
        squares_[count_] = square;
        count_ += std::isnan(square) ? 0 : 1;
    }

    double root() {
        if (count_ == 0) return nothing;
        const auto middle = squares_.begin() + (count_ / 2);
        std::nth_element(squares_.begin(), middle, squares_.begin() + count_);
        return std::sqrt(*middle);
    }

  private:
    std::array<double, Trail::length> squares_;
    std::int64_t count_ = 0;
};

double speed_at(const Trail& trail, std::int64_t i) {
    return (trail.smooth<1>(i + 1) - trail.smooth<1>(i - 1)).length() * step_hz / 2;
}

double tremor_square(const Trail& trail, std::int64_t i) {
    return (trail[i] - trail.smooth<2>(i)).square();
}

// Gravity cancels in the magnitude, and what remains is about the vertical acceleration. The hand
// is at rest at both ends, so its first moment is the change of height whatever the sensor's bias.
double height_gained_m(const Trail& trail, std::int64_t first, std::int64_t last) {
    const double middle = static_cast<double>(first + last) / 2;
    double moment = 0;
    for (std::int64_t i = first; i <= last; ++i) {
        moment += trail[i].length() * (middle - static_cast<double>(i));
    }
    return moment * gravity_m_per_s2 / (step_hz * step_hz);
}

// The way between the face and a rest.
struct Way {
    Vector rest;
    double speed_g_per_s;
    double lift_m;
    double rest_s;  // when it meets the rest
};

// `face` is the first or the last step at the face, and `outward` leads away from it.
Way way_from(const Trail& trail, std::int64_t face, std::int64_t outward) {
    const auto at = [&](std::int64_t steps) { return face + (steps * outward); };
    const auto between = [&](std::int64_t near, std::int64_t far) {
        return outward > 0 ? std::pair(at(near), at(far)) : std::pair(at(far), at(near));
    };
    double fastest = 0;
    std::int64_t reached = 0;
    for (std::int64_t steps = 2 - overshoot; steps <= way; ++steps) {
        if (const double speed = speed_at(trail, at(steps)); speed > fastest) {
            fastest = speed;
            reached = std::max<std::int64_t>(steps, 0);
        }
    }
    while (reached <= way + 2 && speed_at(trail, at(reached + 1)) > begun_share * fastest)
        ++reached;
    const auto [rest_first, rest_last] = between(way + 1, way + rest);
    const auto [first, last] = between(1 - overshoot, way + 3);
    return {.rest = trail.mean(rest_first, rest_last + 1),
            .speed_g_per_s = fastest,
            .lift_m = static_cast<double>(-outward) * height_gained_m(trail, first, last),
            .rest_s = (static_cast<double>(at(reached)) + 0.5) / step_hz};
}

void measure_stay(const Trail& trail, std::int64_t arrival, std::int64_t departure, Visit& visit) {
    Median drift;
    Median tremor;
    for (std::int64_t i = arrival; i < departure; ++i) {
        drift.add_square((trail.smooth<2>(i + 3) - trail.smooth<2>(i - 3)).square());
        tremor.add_square(tremor_square(trail, i));
    }
    visit.drift_g_per_s = drift.root() * step_hz / 6;
    visit.tremor_g = tremor.root();
}

void measure_around(const Trail& trail, std::int64_t arrival, std::int64_t departure,
                    Visit& visit) {
    const Vector posture{.x = visit.x_g, .y = visit.y_g, .z = visit.z_g};
    Median unrest;
    double seen = 0;
    double alike = 0;
    for (const auto& [start, stop] : {std::pair(arrival - steps_before + smoothing, arrival),
                                      std::pair(departure, departure + steps_after - smoothing)}) {
        for (std::int64_t i = start; i < stop; i += 2) {
            unrest.add_square(tremor_square(trail, i));
            seen += trail[i].present() ? 1 : 0;
            alike += (trail[i] - posture).square() < same_posture_g * same_posture_g ? 1 : 0;
        }
    }
    visit.unrest_g = unrest.root();
    visit.lingering = alike / seen;
}

}  // namespace

Visit measure(const Trail& trail, std::int64_t arrival, std::int64_t departure) {
    const Vector posture = trail.mean(arrival, departure);
    const Way there = way_from(trail, arrival, -1);
    const Way back = way_from(trail, departure - 1, 1);
    const double from_g = (there.rest - posture).length();
    const double to_g = (back.rest - posture).length();

    Visit visit{};
    visit.arrival_s = static_cast<double>(arrival) / step_hz;
    visit.departure_s = static_cast<double>(departure) / step_hz;
    visit.start_s = std::min(there.rest_s, visit.arrival_s);
    visit.end_s = std::max(back.rest_s, visit.departure_s);
    visit.x_g = posture.x;
    visit.y_g = posture.y;
    visit.z_g = posture.z;
    visit.reach_g = std::isnan(from_g + to_g) ? nothing : std::min(from_g, to_g);
    visit.apart = (there.rest - back.rest).length() / std::max(from_g, to_g);
    visit.thumb_up_g = std::min(std::abs(there.rest.y), std::abs(back.rest.y));
    visit.speed_g_per_s = (there.speed_g_per_s + back.speed_g_per_s) / 2;
    visit.transit_s = ((from_g / there.speed_g_per_s) + (to_g / back.speed_g_per_s)) / 2;
    visit.lift_m = (there.lift_m + back.lift_m) / 2;
    measure_stay(trail, arrival, departure, visit);
    measure_around(trail, arrival, departure, visit);
    return visit;
}

}  // namespace dosetrace::visits
