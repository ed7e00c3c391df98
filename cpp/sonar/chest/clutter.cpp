#include "sonar/chest/clutter.hpp"

#include "sonar/chest/streak.hpp"

namespace dosetrace::chest {
namespace {

// Thresholds on the echo after clutter removal, as shares of the body's echo at that range.
constexpr double remains_share = 0.22;
constexpr double gone_share = 0.12;

// The clutter estimate is uncertain by these many standard deviations of the noise and of
// interfering movement, and by this share of itself.
constexpr double noise_margin = 3;
constexpr double interference_margin = 2.5;
constexpr double static_margin = 0.02;

// The parts of a body that do not move with the chest are taken for clutter. When the person
// leaves, they leave a residual of up to this share of the body's echo.
constexpr double vacated_share = 0.3;

constexpr double averaging_s = 2;

// A person who leaves passes these distances behind their seat in turn, with at least this share of
// their echo, and this many times the power of the noise and the interference.
constexpr double checkpoints_m[] = {0.2, 0.3, 0.4};
constexpr double passing_share = 0.08;
constexpr double passing_margin = 10;
constexpr double leaving_s = 8;

}  // namespace

// Regresses each bin on the chest's bin. The clutter is the regression's value where the chest's
// echo is at the centre of its circle.
Clutter::Clutter(const Geometry& geometry, const Window& window, std::int64_t bin,
                 const Circle& circle)
    : geometry_(geometry),
      body_{.bin = bin, .amplitude = circle.radius},
      static_(geometry.ranges),
      breathing_(geometry.ranges),
      residual_(geometry.ranges) {
    const auto count = static_cast<double>(window.size());
    const Echo* origin = window.history->row(window.first);
    std::vector<Echo> sums(geometry.ranges);
    std::vector<Echo> products(geometry.ranges);
    std::vector<Echo> squares(geometry.ranges);
    simd::active<Loops>().sum_products(parts(origin), window.size(), geometry.ranges, bin,
                                       parts(sums), parts(products), parts(squares));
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
        breathing_[i] = std::min(variance / chest_variance, 1.0) * circle.radius * circle.radius;
        residual_[i] = variance - (std::norm(slope) * chest_variance);
        residual_[i] = std::max(residual_[i] - (2 * window.noise()), 0.0);
    }
}

double Clutter::interference(std::int64_t bin) const {
    return bin > body_.bin + geometry_.bins(body_m) ? residual_[bin] : 0;
}

Clutter::Verdict Clutter::detect_body(const Window& window) const {
    const std::int64_t count = std::min(window.size(), geometry_.frames(averaging_s));
    const double noise = noise_margin * std::sqrt(window.noise() / static_cast<double>(count));
    Verdict verdict{.presence = Presence::gone, .bin = body_.bin, .circle = {}};
    double share = 0;
    const std::int64_t last = geometry_.bin_at(geometry_.max_range_m + range_margin_m);
    double strongest = 0;
    for (std::int64_t bin = geometry_.bin_at(nearest_m); bin <= last; ++bin) {
        Point mean;
        for (std::int64_t frame = window.last - count; frame < window.last; ++frame) {
            mean += window.history->at(frame, bin) / static_cast<double>(count);
        }
        const double echo = std::abs(mean - static_[bin]);
        const double lower_bound = echo - noise -
                                   (interference_margin * std::sqrt(interference(bin))) -
                                   (static_margin * std::abs(static_[bin]));
        share = std::max(share, lower_bound / body_.amplitude_at(bin));
        if (lower_bound > strongest) {
            strongest = lower_bound;
            verdict.bin = bin;
            verdict.circle = {.centre = static_[bin], .radius = echo};
        }
    }
    const Window recent{.history = window.history,
                        .first = window.first - geometry_.frames(leaving_s),
                        .last = window.last};
    const std::int64_t farther = std::max(verdict.bin, body_.bin);
    if (saw_leaving(recent, farther) || streak_recedes(geometry_, recent, farther)) {
        // Someone went away, but it may have been someone else.
        verdict.presence = share < vacated_share ? Presence::gone : Presence::unsure;
    } else if (share >= remains_share) {
        verdict.presence = Presence::remains;
    } else if (share >= gone_share || noise > remains_share * body_.amplitude) {
        verdict.presence = Presence::unsure;
    }
    return verdict;
}

bool Clutter::saw_leaving(const Window& window, std::int64_t bin) const {
    const History& history = *window.history;
    std::int64_t arrivals[std::size(checkpoints_m)];
    for (std::size_t i = 0; i < std::size(checkpoints_m); ++i) {
        const std::int64_t at =
            std::min(bin + geometry_.bins(checkpoints_m[i]), geometry_.ranges - 1);
        const double threshold = passing_share * body_.amplitude_at(at);
        const auto occupied = [&](std::int64_t frame) {
            if (!history.holds(frame) || !history[frame].clear) return false;
            const double noise = std::max(history[frame].noise, history[frame].slow_noise);
            return std::norm(history.at(frame, at) - static_[at]) >
                   std::max(threshold * threshold, passing_margin * (noise + interference(at)));
        };
        arrivals[i] = window.first;
        while (arrivals[i] < window.last && !occupied(arrivals[i])) ++arrivals[i];
        // An echo that is still at the first checkpoint has not passed by.
        if (arrivals[i] == window.last || (i == 0 && occupied(window.last - 1))) return false;
    }
    return std::ranges::is_sorted(arrivals) && arrivals[0] < arrivals[std::size(arrivals) - 1];
}

}  // namespace dosetrace::chest
