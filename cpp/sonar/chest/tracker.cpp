// The tracker searches, follows, or waits for motion to end. A search looks at the next 8 s, and
// then follows from their start, so that no breath is lost to it.
#include "sonar/chest/tracker.hpp"

#include <limits>

namespace dosetrace::chest {
namespace {

using breath::View;

constexpr double window_s = 8;
constexpr double min_window_s = 2;
constexpr double update_every_s = 2;
constexpr double max_search_s = 12;
constexpr double history_s = 30;

// Seconds of fast movement that start motion, seconds that prolong it, and seconds after the last
// of it until motion ends.
constexpr double min_motion_s = 0.3;
constexpr double min_continued_motion_s = 0.15;
constexpr double settling_s = 1;
constexpr double max_unlocked_s = 1;

}  // namespace

Tracker::Tracker(const Geometry& geometry)
    : geometry_(geometry),
      history_(geometry.ranges, geometry.frames(history_s)),
      noise_(geometry),
      meter_(geometry),
      locator_(geometry) {}

void Tracker::push(std::span<const Echo> profiles, Track& out) {
    for (; !profiles.empty(); profiles = profiles.subspan(geometry_.ranges)) {
        history_.append(profiles.first(geometry_.ranges));
        noise_.measure(history_, meter_.power());
        meter_.measure(history_);
        while (advance(out)) {
        }
    }
}

void Tracker::flush(Track& out) {
    ended_ = true;
    while (advance(out)) {
    }
}

std::int64_t Tracker::horizon() const {
    return history_.end() - (ended_ ? 0 : geometry_.frames(min_motion_s) - 1);
}

bool Tracker::advance(Track& out) {
    if (next_ >= horizon()) return false;
    if (moving_for(next_, next_ < moving_until_ ? min_continued_motion_s : min_motion_s))
        begin_motion();
    if (next_ < moving_until_) {
        emit(View::motion, out);
    } else if (!history_[next_].locked) {
        emit(View::no_chirp, out);
    } else if (demodulator_) {
        follow(*demodulator_, out);
    } else {
        return search(out);
    }
    return true;
}

bool Tracker::moving_for(std::int64_t frame, double seconds) const {
    const std::int64_t last = frame + geometry_.frames(seconds);
    for (; frame < last; ++frame) {
        if (!history_.holds(frame) || !history_[frame].moving) return false;
    }
    return true;
}

void Tracker::begin_motion() {
    demodulator_.reset();
    moved_ = true;
    moving_until_ = next_ + geometry_.frames(settling_s);
    next_update_ = 0;
}

void Tracker::follow(Demodulator& demodulator, Track& out) {
    if (next_ >= next_update_) {
        next_update_ = next_ + geometry_.frames(update_every_s);
        // A quick walker is gone before the motion meter has responded.
        const Clutter* clutter = locator_.clutter();
        if (clutter &&
            clutter->saw_leaving(before_next(2 * update_every_s), demodulator.lock().bin)) {
            begin_motion();
            return;
        }
        if (const auto lock = locator_.improve(before_next(window_s), demodulator.lock())) {
            demodulator.relock(*lock, history_);
            watch(*lock);
        }
    }
    const View view = demodulator.follow(history_, next_);
    if (view == View::motion) begin_motion();
    emit(view, out);
}

Window Tracker::before_next(double seconds) const {
    return {.history = &history_, .first = next_ - geometry_.frames(seconds), .last = next_};
}

void Tracker::watch(const Lock& lock) {
    const Clutter* known = locator_.clutter();
    const bool fits =
        known && std::abs(known->body().bin - lock.bin) <= geometry_.bins(range_margin_m / 2);
    meter_.watch({.bin = lock.bin, .amplitude = lock.circle.radius},
                 fits ? known->breathing() : std::span<const double>{});
}

View Tracker::view_without_lock() const {
    return locator_.has_someone() ? View::unsure : View::nobody;
}

// Advances `scanned_`, and returns whether it stopped at motion, a lost chirp or the end.
bool Tracker::scan() {
    if (scanned_ <= next_) {
        scanned_ = next_;
        unlocked_run_ = 0;
    }
    for (; scanned_ < horizon(); ++scanned_) {
        if (moving_for(scanned_, min_motion_s)) return true;
        if (unlocked_run_ > geometry_.frames(max_unlocked_s)) return true;
        unlocked_run_ = history_[scanned_].locked ? 0 : unlocked_run_ + 1;
    }
    return ended_;
}

bool Tracker::search(Track& out) {
    const bool cut = scan();
    const std::int64_t length = geometry_.frames(window_s);
    if (!cut && scanned_ < std::max(next_ + length, next_update_)) return false;
    const std::int64_t last = scanned_ - (cut ? unlocked_run_ : 0);
    const std::int64_t settled = next_ + (moved_ ? (last - next_) / 4 : 0);
    const Window window{
        .history = &history_, .first = std::max(settled, last - length), .last = last};
    next_update_ = scanned_ + geometry_.frames(update_every_s);
    if (window.size() < geometry_.frames(min_window_s)) {
        emit_until(scanned_, moved_ ? View::motion : view_without_lock(), out);
        return true;
    }

    const std::optional<Lock> lock = locator_.find(window, moved_);
    if (!lock) {
        if (!locator_.has_someone()) meter_.watch_anyone();
        const bool waits = !cut && !moved_;
        emit_until(scanned_ - (waits ? geometry_.frames(max_search_s) : 0), view_without_lock(),
                   out);
        moved_ = false;
        return !waits;
    }
    if (const auto frame = first_motion(*lock)) {
        moved_ = true;
        emit_until(*frame + 1, View::motion, out);
        return true;
    }
    locator_.accept(window, *lock);
    demodulator_.emplace(geometry_, *lock);
    watch(*lock);
    next_update_ = next_ + length;
    moved_ = false;
    return true;
}

std::optional<std::int64_t> Tracker::first_motion(const Lock& lock) const {
    Demodulator trial(geometry_, lock);
    for (std::int64_t frame = next_; frame < scanned_; ++frame) {
        if (trial.follow(history_, frame) == View::motion) return frame;
    }
    return std::nullopt;
}

void Tracker::emit(View view, Track& out) {
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    const bool seen = view == View::seen && demodulator_;
    out.displacement_mm.push_back(seen ? demodulator_->displacement_mm() : nan);
    out.distance_m.push_back(seen ? demodulator_->lock().range_m : nan);
    out.view.push_back(view == View::motion || history_[next_].locked ? view : View::no_chirp);
    out.settled_at.push_back(history_.end());
    ++next_;
}

void Tracker::emit_until(std::int64_t frame, View view, Track& out) {
    while (next_ < frame) emit(view, out);
}

}  // namespace dosetrace::chest
