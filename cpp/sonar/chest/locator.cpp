#include "sonar/chest/locator.hpp"

#include <utility>

namespace dosetrace::chest {
namespace {

// Breathing gives an echo this much of its power as variance: about half a millimetre.
constexpr double breathing_share = 0.015;

// After motion, a circle smaller than this share of the body's echo is not the body.
constexpr double least_body_share = 0.15;

// A peak within so many bins is the same echo, and is moved to if it is this much stronger.
constexpr std::int64_t same_echo_bins = 3;
constexpr double better_bin_ratio = 1.5;

// Once a chest has breathed for so many looks, no one behind it can take its place.
constexpr int looks_to_settle = 8;

constexpr double refit_share = 0.35;
constexpr double most_radius_ratio = 2;
constexpr std::size_t kept_backgrounds = 3;

bool breathes(double variance, double amplitude) {
    return variance >= breathing_share * amplitude * amplitude;
}

}  // namespace

std::optional<Lock> Locator::find(const Window& window, bool after_motion) {
    const std::optional<Lock> breather = find_breather(window);
    looks_breathing_ = breather ? 1 : 0;
    const Background* known = background();
    if (!after_motion || !known || (breather && !breather->guessed)) return breather;

    const Background::Verdict body = known->look_for_body(window);
    const bool same = !breather || std::abs(breather->bin - body.bin) <= same_echo_bins;
    if (body.presence == Presence::remains && same) {
        return Lock{.bin = body.bin,
                    .circle = body.circle,
                    .range_m = static_cast<double>(body.bin) * geometry_.step_m,
                    .guessed = false};
    }
    if (body.presence == Presence::gone && !breather) {
        backgrounds_.clear();
        has_someone_ = false;
    }
    return breather;
}

std::optional<Lock> Locator::find_breather(const Window& window) {
    const Background* known = background();
    const double reach_m = geometry_.max_range_m + (has_someone_ ? leeway_m : geometry_.step_m);
    for (const std::int64_t bin : survey_.movers(window, geometry_.bin_at(reach_m), known)) {
        const Arc arc = fit_arc(window, bin, survey_.variance(bin));
        const double expected = known ? known->body().amplitude_at(bin) : 0;
        if (arc.reverses && arc.circle.radius >= least_body_share * expected &&
            breathes(arc.spread, arc.certain ? arc.circle.radius : expected)) {
            return lock_on(bin, arc);
        }
    }
    return std::nullopt;
}

void Locator::accept(const Window& window, const Lock& lock) {
    has_someone_ = true;
    new_posture_ = true;
    looks_elsewhere_ = 0;
    if (looks_breathing_ > 0 && !lock.guessed) remember(window, lock);
}

std::optional<Lock> Locator::improve(const Window& window, const Lock& lock) {
    const bool settled = looks_breathing_ >= looks_to_settle;
    std::int64_t last = geometry_.bin_at(geometry_.max_range_m + leeway_m);
    if (looks_breathing_ > 0) {
        last = std::min(last, lock.bin + (settled ? same_echo_bins : geometry_.bins(body_m)));
    }
    const std::vector<std::int64_t> movers = survey_.movers(window, last, background());
    const auto same = std::ranges::find_if(
        movers, [&](std::int64_t bin) { return std::abs(bin - lock.bin) <= same_echo_bins; });
    const bool here =
        same != movers.end() && breathes(survey_.variance(lock.bin), lock.circle.radius);

    const Body body{.bin = lock.bin, .amplitude = lock.circle.radius};
    const int streak = std::exchange(looks_elsewhere_, 0) + 1;
    for (auto bin = movers.begin(); bin != (here ? same : movers.end()); ++bin) {
        if (bin == same) continue;
        const Arc arc = fit_arc(window, *bin, survey_.variance(*bin));
        if (!(arc.certain && arc.reverses && breathes(arc.spread, body.amplitude_at(*bin))))
            continue;
        if (streak >= looks_to_settle || !(here || settled)) {
            looks_breathing_ = 1;
            return lock_on(*bin, arc);
        }
        looks_elsewhere_ = streak;
        break;
    }
    if (!here) return std::nullopt;
    looks_breathing_ = std::min(looks_breathing_ + 1, looks_to_settle);
    const bool better = survey_.variance(*same) > better_bin_ratio * survey_.variance(lock.bin);
    return refit(window, lock, better ? *same : lock.bin);
}

std::optional<Lock> Locator::refit(const Window& window, const Lock& old, std::int64_t bin) {
    const Arc arc = fit_arc(window, bin, survey_.variance(bin));
    const double ratio = arc.circle.radius / old.circle.radius;
    const bool plausible =
        ratio * most_radius_ratio > 1 && (ratio < most_radius_ratio || bin != old.bin);
    if (!arc.certain || !(plausible || old.guessed)) return std::nullopt;
    Lock lock = lock_on(bin, arc);
    if (bin == old.bin && !old.guessed) {
        lock.circle.centre += (1 - refit_share) * (old.circle.centre - arc.circle.centre);
        lock.circle.radius += (1 - refit_share) * (old.circle.radius - arc.circle.radius);
    }
    remember(window, lock);
    return lock;
}

Lock Locator::lock_on(std::int64_t bin, const Arc& arc) const {
    return {
        .bin = bin, .circle = arc.circle, .range_m = survey_.range_m(bin), .guessed = !arc.certain};
}

void Locator::remember(const Window& window, const Lock& lock) {
    if (std::exchange(new_posture_, false)) backgrounds_.clear();
    backgrounds_.emplace_back(geometry_, window, lock.bin, lock.circle);
    if (backgrounds_.size() > kept_backgrounds) backgrounds_.pop_front();
}

}  // namespace dosetrace::chest
