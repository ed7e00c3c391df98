#include "sonar/chest/clutter.hpp"

#include "sonar/chest/streak.hpp"

namespace dosetrace::chest {
namespace {

// What is left, as a share of the echo that the body would give at that range.
constexpr double remains_share = 0.22;
constexpr double gone_share = 0.12;

// The static echo is known to within so many deviations of the noise and of others' movement,
// and to within this share of itself.
constexpr double noise_margin = 3;
constexpr double others_margin = 2.5;
constexpr double static_margin = 0.02;

// The parts of a body that do not breathe with the chest pass for furniture, and leave a hole of
// up to this share of its echo when they go.
constexpr double hole_share = 0.3;

constexpr double look_s = 2;

// One who leaves passes these distances behind their seat in turn, with this much of their echo and
// so many times the power of the noise and of others' movement.
constexpr double milestones_m[] = {0.2, 0.3, 0.4};
constexpr double passing_share = 0.08;
constexpr double passing_margin = 10;
constexpr double leaving_s = 8;

}  // namespace

// Regresses each bin on the chest's. Where the chest's is at its centre, all are static.
Background::Background(const Geometry& geometry, const Window& window, std::int64_t bin,
                       const Circle& circle)
    : geometry_(geometry),
      body_{.bin = bin, .amplitude = circle.radius},
      static_(geometry.ranges),
      moving_(geometry.ranges),
      residual_(geometry.ranges) {
    const auto count = static_cast<double>(window.size());
    const Echo* origin = window.history->row(window.first);
    std::vector<Echo> sums(geometry.ranges);
    std::vector<Echo> products(geometry.ranges);
    std::vector<Echo> squares(geometry.ranges);
    active_loops().sum_products(parts(origin), window.size(), geometry.ranges, bin, parts(sums),
                                parts(products), parts(squares));
    const auto power = [&](std::int64_t i) {
        return (squares[i].real() + squares[i].imag()) / count;
    };
    const Point chest_mean = Point(sums[bin]) / count;
    const double chest_variance = power(bin) - std::norm(chest_mean);
    const Point chest_echo = Point(origin[bin]) + chest_mean - circle.centre;
    for (std::int64_t i = 0; i < geometry.ranges; ++i) {
        const Point mean = Point(sums[i]) / count;
        const Point slope =
            ((Point(products[i]) / count) - (mean * std::conj(chest_mean))) / chest_variance;
        static_[i] = Point(origin[i]) + mean - (slope * chest_echo);
        const double variance = power(i) - std::norm(mean);
        moving_[i] = std::min(variance / chest_variance, 1.0) * circle.radius * circle.radius;
        residual_[i] = variance - (std::norm(slope) * chest_variance);
        residual_[i] = std::max(residual_[i] - (2 * window.noise()), 0.0);
    }
}

double Background::others(std::int64_t bin) const {
    return bin > body_.bin + geometry_.bins(body_m) ? residual_[bin] : 0;
}

Background::Verdict Background::look_for_body(const Window& window) const {
    const std::int64_t count = std::min(window.size(), geometry_.frames(look_s));
    const double noise = noise_margin * std::sqrt(window.noise() / static_cast<double>(count));
    Verdict verdict{.presence = Presence::gone, .bin = body_.bin, .circle = {}};
    double share = 0;
    const std::int64_t last = geometry_.bin_at(geometry_.max_range_m + leeway_m);
    double strongest = 0;
    for (std::int64_t bin = geometry_.bin_at(nearest_m); bin <= last; ++bin) {
        Point mean;
        for (std::int64_t frame = window.last - count; frame < window.last; ++frame) {
            mean += window.history->at(frame, bin) / static_cast<double>(count);
        }
        const double echo = std::abs(mean - static_[bin]);
        const double sure = echo - noise - (others_margin * std::sqrt(others(bin))) -
                            (static_margin * std::abs(static_[bin]));
        share = std::max(share, sure / body_.amplitude_at(bin));
        if (sure > strongest) {
            strongest = sure;
            verdict.bin = bin;
            verdict.circle = {.centre = static_[bin], .radius = echo};
        }
    }
    const Window lately{.history = window.history,
                        .first = window.first - geometry_.frames(leaving_s),
                        .last = window.last};
    const std::int64_t farther = std::max(verdict.bin, body_.bin);
    if (saw_leaving(lately, farther) || streak_recedes(geometry_, lately, farther)) {
        // Someone went away, but it may have been someone else.
        verdict.presence = share < hole_share ? Presence::gone : Presence::unsure;
    } else if (share >= remains_share) {
        verdict.presence = Presence::remains;
    } else if (share >= gone_share || noise > remains_share * body_.amplitude) {
        verdict.presence = Presence::unsure;
    }
    return verdict;
}

bool Background::saw_leaving(const Window& window, std::int64_t bin) const {
    const History& history = *window.history;
    std::int64_t arrivals[std::size(milestones_m)];
    for (std::size_t i = 0; i < std::size(milestones_m); ++i) {
        const std::int64_t at =
            std::min(bin + geometry_.bins(milestones_m[i]), geometry_.ranges - 1);
        const double least = passing_share * body_.amplitude_at(at);
        const auto occupied = [&](std::int64_t frame) {
            if (!history.holds(frame) || !history[frame].clear) return false;
            const double noise = std::max(history[frame].noise, history[frame].usual_noise);
            return std::norm(history.at(frame, at) - static_[at]) >
                   std::max(least * least, passing_margin * (noise + others(at)));
        };
        arrivals[i] = window.first;
        while (arrivals[i] < window.last && !occupied(arrivals[i])) ++arrivals[i];
        // Whatever is still at the first has not gone by.
        if (arrivals[i] == window.last || (i == 0 && occupied(window.last - 1))) return false;
    }
    return std::ranges::is_sorted(arrivals) && arrivals[0] < arrivals[std::size(arrivals) - 1];
}

}  // namespace dosetrace::chest
