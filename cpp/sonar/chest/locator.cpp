#include "sonar/chest/locator.hpp"

#include <utility>

#include "sonar/chest/evidence.hpp"

namespace dosetrace::chest {
namespace {

// The variance that breathing of about half a millimetre gives an echo, as a share of its power.
constexpr double breathing_share = 0.015;

// Movement with under this share of another chest's variance may be a reflection of that chest.
constexpr double strongest_share = 0.03;

// After motion, a circle smaller than this share of the body's echo is not the body.
constexpr double min_body_share = 0.15;

// A peak within this many bins is the same echo. The lock moves to it if it is this much stronger.
constexpr std::int64_t same_echo_bins = 3;
constexpr double better_bin_ratio = 1.5;

// Once an echo has moved in this many updates, a rival has to win as many in a row to replace it.
constexpr int updates_to_settle = 8;

// An update's weight in the average evidence: the share of its window that is new.
constexpr double evidence_alpha = 0.25;

constexpr double refit_share = 0.35;
constexpr double max_radius_ratio = 2;
constexpr std::size_t kept_clutter_maps = 3;

bool breathes(double variance, double amplitude) {
    return variance >= breathing_share * amplitude * amplitude;
}

}  // namespace

std::optional<Lock> Locator::find(const Window& window, bool after_motion) {
    std::optional<Clutter::Verdict> body;
    if (const Clutter* known = clutter(); known && after_motion) body = known->detect_body(window);
    const bool remains = body && body->presence == Presence::remains;
    if (remains) body_bin_ = body->bin;

    const std::optional<Candidate> breather = find_breather(window);
    updates_breathing_ = breather ? 1 : 0;
    evidence_ = breather ? breather->evidence : 0;
    if (breather) {
        const bool is_body = remains && std::abs(breather->bin - body->bin) <= same_echo_bins;
        if (breather->arc.certain || !is_body) return lock_on(breather->bin, breather->arc);
    }
    if (remains) {
        return Lock{.bin = body->bin,
                    .circle = body->circle,
                    .range_m = geometry_.metres(body->bin),
                    .guessed = false};
    }
    if (body && body->presence == Presence::gone) {
        clutter_maps_.clear();
        has_someone_ = false;
    }
    return std::nullopt;
}

// Someone new has to be within range. Someone who was watched is followed beyond it.
std::int64_t Locator::last_bin() const {
    if (!has_someone_) return geometry_.bin_at(geometry_.max_range_m + geometry_.step_m);
    const double farthest_m = std::max(geometry_.max_range_m, geometry_.metres(body_bin_));
    return geometry_.bin_at(farthest_m + range_margin_m);
}

// The moving echoes up to `last`, nearest first.
std::vector<Locator::Candidate> Locator::candidates(const Window& window, std::int64_t last,
                                                    const Clutter* known) {
    std::vector<Candidate> all;
    double strongest = 0;
    for (const std::int64_t bin : search_.moving_bins(window, last, known)) {
        const Arc arc = fit_arc(window, bin, search_.variance(bin));
        const double evidence = chest_evidence(arc, geometry_.metres(bin));
        all.push_back({.bin = bin, .arc = arc, .evidence = evidence});
        if (evidence > 0 || geometry_.metres(bin) >= device_m)
            strongest = std::max(strongest, search_.variance(bin));
    }
    std::erase_if(all, [&](const Candidate& each) {
        return search_.variance(each.bin) < strongest_share * strongest;
    });
    return all;
}

std::optional<Locator::Candidate> Locator::find_breather(const Window& window) {
    const Clutter* known = clutter();
    std::optional<Candidate> best;
    for (const Candidate& each : candidates(window, last_bin(), known)) {
        const Arc& arc = each.arc;
        const double expected = known ? known->body().amplitude_at(each.bin) : 0;
        const bool possible = each.evidence > 0 && arc.circle.radius >= min_body_share * expected &&
                              breathes(arc.spread, arc.certain ? arc.circle.radius : expected);
        if (possible && !(best && nearer_wins(best->evidence, each.evidence))) best = each;
    }
    return best;
}

void Locator::accept(const Window& window, const Lock& lock) {
    // After motion it is the same person, however little they now breathe.
    best_evidence_ = std::max(evidence_, has_someone_ ? best_evidence_ : 0);
    has_someone_ = true;
    body_bin_ = lock.bin;
    new_posture_ = true;
    updates_elsewhere_ = 0;
    if (updates_breathing_ > 0 && !lock.guessed) remember(window, lock);
}

std::optional<Lock> Locator::improve(const Window& window, const Lock& lock) {
    const bool settled = updates_breathing_ >= updates_to_settle;
    // Nothing behind a proven chest can win. Behind any other echo, what was taken for interference
    // may be the person.
    const bool proven = nearer_wins(best_evidence_, 1);
    // Successive windows overlap by three quarters, so an undisputed lock needs only every other.
    skips_update_ = !skips_update_ && proven && settled && updates_elsewhere_ == 0;
    if (skips_update_) return std::nullopt;
    std::int64_t last = last_bin();
    if (proven && updates_breathing_ > 0) {
        last = std::min(last, lock.bin + (settled ? same_echo_bins : geometry_.bins(body_m)));
    }
    const std::vector<Candidate> all = candidates(window, last, proven ? clutter() : nullptr);
    const auto same = std::ranges::find_if(all, [&](const Candidate& each) {
        return std::abs(each.bin - lock.bin) <= same_echo_bins;
    });
    const bool moves =
        same != all.end() && breathes(search_.variance(lock.bin), lock.circle.radius);
    if (moves) {
        evidence_ += evidence_alpha * (same->evidence - evidence_);
        // A drift can pass for a chest in one window, but not until it has settled.
        const bool on_trial = !settled && lock.range_m < device_m;
        best_evidence_ = on_trial ? evidence_ : std::max(best_evidence_, evidence_);
    }

    const std::optional<Candidate> other = rival(all, lock, moves);
    if (other) {
        ++updates_elsewhere_;
    } else if (moves || proven) {
        updates_elsewhere_ = 0;
    }
    if (other && (updates_elsewhere_ >= updates_to_settle || !(settled || (moves && proven)))) {
        updates_breathing_ = 1;
        updates_elsewhere_ = 0;
        evidence_ = best_evidence_ = other->evidence;
        body_bin_ = other->bin;
        new_posture_ = true;
        return lock_on(other->bin, other->arc);
    }
    if (!moves) return std::nullopt;
    updates_breathing_ = std::min(updates_breathing_ + 1, updates_to_settle);
    return refit(window, lock, *same);
}

// The nearest other echo that is likelier to be the person than the tracked one.
std::optional<Locator::Candidate> Locator::rival(const std::vector<Candidate>& all,
                                                 const Lock& lock, bool moves) const {
    const Body body{.bin = lock.bin, .amplitude = lock.circle.radius};
    for (const Candidate& each : all) {
        if (std::abs(each.bin - lock.bin) <= same_echo_bins) continue;
        if (!each.arc.certain || !(each.evidence > 0)) continue;
        const bool large = breathes(each.arc.spread, body.amplitude_at(each.bin));
        const bool comparable = large && nearer_wins(each.evidence, best_evidence_);
        if (each.bin < lock.bin) {
            if (comparable) return each;
        } else if (moves) {
            if (!nearer_wins(best_evidence_, each.evidence)) return each;
        } else if (comparable && updates_breathing_ < updates_to_settle) {
            // An echo that has barely moved may be the wrong part of the body. One at rest says
            // nothing against itself, so it never yields to a bystander.
            const bool near = each.bin <= lock.bin + geometry_.bins(body_m);
            if (near || (updates_breathing_ == 0 && nearer_wins(best_evidence_, 1))) return each;
        }
    }
    return std::nullopt;
}

std::optional<Lock> Locator::refit(const Window& window, const Lock& old, const Candidate& peak) {
    const bool better = search_.variance(peak.bin) > better_bin_ratio * search_.variance(old.bin);
    const std::int64_t bin = better ? peak.bin : old.bin;
    const Arc arc = bin == peak.bin ? peak.arc : fit_arc(window, bin, search_.variance(bin));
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
