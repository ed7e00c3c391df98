#include "wrist/gesture_finder.hpp"

namespace dosetrace::wrist {
namespace {

// A hold lasts while the posture keeps within about 7 degrees of its mean.
constexpr double hold_radius_g = 0.13;
constexpr std::int64_t min_hold_steps = 6;
// Some smokers take the cigarette just off the lips before they lower it.
constexpr std::size_t max_holds = 3;
constexpr double max_shift_g = 0.45;
constexpr std::int64_t max_shift_steps = 6;

constexpr std::int64_t min_gesture_steps = 10;
constexpr double min_elevation_g = 0.4;
constexpr double min_reach_g = 0.1;

}  // namespace

std::vector<Gesture> GestureFinder::push(std::span<const double> values) {
    std::vector<Gesture> out;
    decimator_.push(values, [&](Vector step) { add(step, out); });
    return out;
}

std::vector<Gesture> GestureFinder::flush() {
    std::vector<Gesture> out;
    for (std::int64_t i = 0; i <= lag_steps; ++i) add(absent, out);
    return out;
}

double GestureFinder::settled_s() const {
    return static_cast<double>(history_.end() - lag_steps - max_gesture_steps) / step_hz;
}

void GestureFinder::add(Vector step, std::vector<Gesture>& out) {
    history_.add(step);
    const std::int64_t index = history_.end() - 2;
    const Vector posture = history_.smooth<1>(index);
    const auto held = static_cast<double>(index - hold_start_);
    if (((posture * held) - hold_sum_).square() <= held * held * hold_radius_g * hold_radius_g) {
        hold_sum_ = hold_sum_ + posture;
    } else {
        end_hold(index);
        hold_start_ = index;
        hold_sum_ = posture;
    }
    for (; !due_.empty() && due_.front().stop + lag_steps <= history_.end(); due_.pop_front()) {
        const Gesture gesture = measure(history_, due_.front().start, due_.front().stop);
        if (gesture.reach_g >= min_reach_g && gesture.speed_g_per_s > 0) out.push_back(gesture);
    }
}

void GestureFinder::end_hold(std::int64_t stop) {
    if (stop - hold_start_ < min_hold_steps) return;
    if (!holds_.empty() && hold_start_ - holds_.back().stop > max_shift_steps) holds_.clear();
    if (holds_.size() == max_holds) holds_.pop_front();
    const Vector posture = hold_sum_ * (1 / static_cast<double>(stop - hold_start_));
    holds_.push_back({.start = hold_start_, .stop = stop, .posture = posture});

    for (std::size_t i = holds_.size(); i-- > 0;) {
        const Hold& first = holds_[i];
        if (stop - first.start > max_gesture_steps || std::abs(first.posture.x) < min_elevation_g ||
            (first.posture - posture).length() > max_shift_g) {
            break;
        }
        if (stop - first.start >= min_gesture_steps) {
            due_.push_back({.start = first.start, .stop = stop, .posture = posture});
        }
    }
}

}  // namespace dosetrace::wrist
