#include "sonar/chest/clutter.hpp"

#include "sonar/chest/streak.hpp"

namespace dosetrace::chest {
namespace {

// A body remains if the echo after clutter removal is this share of the body's echo at that range.
constexpr double remains_share = 0.22;

// The clutter estimate is uncertain by these many standard deviations of the noise and of
// interfering movement, and by this share of itself.
constexpr double noise_margin = 3;
constexpr double interference_margin = 2.5;
constexpr double static_margin = 0.02;

// A steady drift goes this many of a window's standard deviations in the 25 s for which a clutter
// estimate may serve. Ranges this far in front of the chest hold too little of it to confuse that.
constexpr double drift_margin = 10;
constexpr double chest_lobe_m = 0.08;

// The parts of a body that do not move with the chest are taken for clutter. When the person
// leaves, they leave a residual of up to this share of the body's echo.
constexpr double vacated_share = 0.3;

// An abdomen that moves out of step with the chest adds this many of its standard deviations to
// that residual. Chosen on simulated people.
constexpr double abdomen_margin = 1.5;

constexpr double averaging_s = 2;
constexpr double breath_s = 4;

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

Clutter::Remainder Clutter::remainder_at(const Window& window, std::int64_t bin) const {
    const std::int64_t count = std::min(window.size(), geometry_.frames(averaging_s));
    const auto echo_at = [&](std::int64_t frame) {
        return window.history->at(frame, bin) - static_[bin];
    };
    Point mean;
    for (std::int64_t frame = window.last - count; frame < window.last; ++frame) {
        mean += echo_at(frame) / static_cast<double>(count);
    }
    double echo = std::abs(mean);
    if (bin > body_.bin + geometry_.bins(body_m)) {
        // The echo of someone who breathes on goes round its circle, and can average to nothing.
        // Its power shows in the autocorrelation at a lag of one frame, to which noise adds none.
        const std::int64_t pairs = std::min(window.size() - 1, geometry_.frames(breath_s));
        double sum = 0;
        for (std::int64_t frame = window.last - pairs; frame < window.last; ++frame) {
            sum += (echo_at(frame) * std::conj(echo_at(frame - 1))).real();
        }
        const double error = noise_margin * window.noise() * std::sqrt(static_cast<double>(pairs));
        echo = std::sqrt(std::max((sum - error) / static_cast<double>(pairs), echo * echo));
    }
    double margin = (noise_margin * std::sqrt(window.noise() / static_cast<double>(count))) +
                    (interference_margin * std::sqrt(interference(bin))) +
                    (static_margin * std::abs(static_[bin]));
    if (geometry_.metres(bin) < std::min(device_m, geometry_.metres(body_.bin) - chest_lobe_m))
        margin += drift_margin * std::sqrt(residual_[bin]);
    return {.bin = bin, .echo = echo, .lower_bound = echo - margin};
}

bool Clutter::receded(const Window& window, std::int64_t bin) const {
    const Window recent{.history = window.history,
                        .first = window.first - geometry_.frames(leaving_s),
                        .last = window.last};
    return saw_leaving(recent, bin) || streak_recedes(geometry_, recent, bin);
}

Clutter::Verdict Clutter::detect_body(const Window& window) const {
    struct Zone {
        Remainder strongest;
        double share = 0;
    };
    Zone seat{.strongest = {.bin = body_.bin}};
    Zone behind = seat;
    double unexplained_share = 0;        // of the seat's echo, if the person has left it
    std::int64_t last_hiding_place = 0;  // where a body would be lost in the clutter's error
    for (std::int64_t bin = geometry_.bin_at(nearest_m); bin < geometry_.ranges - 1; ++bin) {
        const Remainder here = remainder_at(window, bin);
        const bool is_behind = bin > body_.bin + geometry_.bins(body_m);
        Zone& zone = is_behind ? behind : seat;
        zone.share = std::max(zone.share, here.lower_bound / body_.amplitude_at(bin));
        if (here.lower_bound > zone.strongest.lower_bound) zone.strongest = here;
        if (!is_behind) {
            const double rest = here.lower_bound - (abdomen_margin * std::sqrt(residual_[bin]));
            unexplained_share = std::max(unexplained_share, rest / body_.amplitude_at(bin));
        } else if (here.echo > vacated_share * body_.amplitude_at(bin)) {
            last_hiding_place = bin;
        }
    }
    // An echo behind the seat is the person's only if the seat is empty or they were seen to go.
    const bool outshines = behind.strongest.lower_bound > seat.strongest.lower_bound &&
                           geometry_.metres(behind.strongest.bin) <= geometry_.max_range_m;
    const bool went_back = behind.share >= remains_share &&
                           (seat.share < vacated_share || outshines || receded(window, body_.bin));
    const Remainder body = went_back ? behind.strongest : seat.strongest;
    const double share = std::max(seat.share, went_back ? behind.share : 0);
    const std::int64_t farthest =
        share >= remains_share ? std::max(body.bin, body_.bin) : body_.bin;

    Presence presence = share >= remains_share ? Presence::remains : Presence::unsure;
    if (receded(window, farthest)) {
        // Someone went away, but it may have been someone else, or not far.
        const bool passed = last_hiding_place <= farthest || receded(window, last_hiding_place);
        const bool empty = unexplained_share < vacated_share && !went_back;
        presence = empty && passed ? Presence::gone : Presence::unsure;
    }
    return {.presence = presence,
            .bin = body.bin,
            .circle = {.centre = static_[body.bin], .radius = body.echo}};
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
