#include "sonar/chest/locator.hpp"

#include <utility>

namespace dosetrace::chest {
namespace {

// The variance that breathing of about half a millimetre gives an echo, as a share of its power.
constexpr double breathing_share = 0.015;

// After motion, a circle smaller than this share of the body's echo is not the body.
constexpr double min_body_share = 0.15;

// A peak within this many bins is the same echo. The lock moves to it if it is this much stronger.
constexpr std::int64_t same_echo_bins = 3;
constexpr double better_bin_ratio = 1.5;

// Once a chest has breathed in this many updates, no one behind it can take its place.
constexpr int updates_to_settle = 8;

constexpr double refit_share = 0.35;
constexpr double max_radius_ratio = 2;
constexpr std::size_t kept_clutter_maps = 3;

bool breathes(double variance, double amplitude) {
    return variance >= breathing_share * amplitude * amplitude;
}

}  // namespace

std::optional<Lock> Locator::find(const Window& window, bool after_motion) {
    const std::optional<Lock> breather = find_breather(window);
    updates_breathing_ = breather ? 1 : 0;
    const Clutter* known = clutter();
    if (!after_motion || !known || (breather && !breather->guessed)) return breather;

    const Clutter::Verdict body = known->detect_body(window);
    const bool same = !breather || std::abs(breather->bin - body.bin) <= same_echo_bins;
    if (body.presence == Presence::remains && same) {
        return Lock{.bin = body.bin,
                    .circle = body.circle,
                    .range_m = static_cast<double>(body.bin) * geometry_.step_m,
                    .guessed = false};
    }
    if (body.presence == Presence::gone && !breather) {
        clutter_maps_.clear();
        has_someone_ = false;
    }
    return breather;
}

std::optional<Lock> Locator::find_breather(const Window& window) {
    const Clutter* known = clutter();
    const double reach_m =
        geometry_.max_range_m + (has_someone_ ? range_margin_m : geometry_.step_m);
    for (const std::int64_t bin : search_.moving_bins(window, geometry_.bin_at(reach_m), known)) {
        const Arc arc = fit_arc(window, bin, search_.variance(bin));
        const double expected = known ? known->body().amplitude_at(bin) : 0;
        if (arc.reverses && arc.circle.radius >= min_body_share * expected &&
            breathes(arc.spread, arc.certain ? arc.circle.radius : expected)) {
            return lock_on(bin, arc);
        }
    }
    return std::nullopt;
}

void Locator::accept(const Window& window, const Lock& lock) {
    has_someone_ = true;
    new_posture_ = true;
    updates_elsewhere_ = 0;
    if (updates_breathing_ > 0 && !lock.guessed) remember(window, lock);
}

std::optional<Lock> Locator::improve(const Window& window, const Lock& lock) {
    const bool settled = updates_breathing_ >= updates_to_settle;
    std::int64_t last = geometry_.bin_at(geometry_.max_range_m + range_margin_m);
    if (updates_breathing_ > 0) {
        last = std::min(last, lock.bin + (settled ? same_echo_bins : geometry_.bins(body_m)));
    }
    const std::vector<std::int64_t> moving_bins = search_.moving_bins(window, last, clutter());
    const auto same = std::ranges::find_if(
        moving_bins, [&](std::int64_t bin) { return std::abs(bin - lock.bin) <= same_echo_bins; });
    const bool here =
        same != moving_bins.end() && breathes(search_.variance(lock.bin), lock.circle.radius);

    const Body body{.bin = lock.bin, .amplitude = lock.circle.radius};
    const int streak = std::exchange(updates_elsewhere_, 0) + 1;
    for (auto bin = moving_bins.begin(); bin != (here ? same : moving_bins.end()); ++bin) {
        if (bin == same) continue;
        const Arc arc = fit_arc(window, *bin, search_.variance(*bin));
        if (!(arc.certain && arc.reverses && breathes(arc.spread, body.amplitude_at(*bin))))
            continue;
        if (streak >= updates_to_settle || !(here || settled)) {
            updates_breathing_ = 1;
            return lock_on(*bin, arc);
        }
        updates_elsewhere_ = streak;
        break;
    }
    if (!here) return std::nullopt;
    updates_breathing_ = std::min(updates_breathing_ + 1, updates_to_settle);
    const bool better = search_.variance(*same) > better_bin_ratio * search_.variance(lock.bin);
    return refit(window, lock, better ? *same : lock.bin);
}

std::optional<Lock> Locator::refit(const Window& window, const Lock& old, std::int64_t bin) {
    const Arc arc = fit_arc(window, bin, search_.variance(bin));
    const double ratio = arc.circle.radius / old.circle.radius;
    const bool plausible =
        ratio * max_radius_ratio > 1 && (ratio < max_radius_ratio || bin != old.bin);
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
        .bin = bin, .circle = arc.circle, .range_m = search_.range_m(bin), .guessed = !arc.certain};
}

void Locator::remember(const Window& window, const Lock& lock) {
    if (std::exchange(new_posture_, false)) clutter_maps_.clear();
    clutter_maps_.emplace_back(geometry_, window, lock.bin, lock.circle);
    if (clutter_maps_.size() > kept_clutter_maps) clutter_maps_.pop_front();
}

}  // namespace dosetrace::chest
