#include "wrist/gesture_finder.hpp"

#include <algorithm>
#include <stdexcept>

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
constexpr std::int64_t max_bridged_steps = 9;
// No wrist accelerates this much, and sums of smaller values keep enough precision.
constexpr double largest_g = 1000;

}  // namespace

GestureFinder::GestureFinder(double fs, std::int64_t columns)
    : rows_per_step_(fs / step_hz), columns_(columns), step_end_(std::llround(rows_per_step_)) {
    if (!(fs >= step_hz && fs <= 1e6) || columns < 3) {
        throw std::invalid_argument("expected three columns or more, at 10 Hz to 1 MHz");
    }
}

std::vector<Gesture> GestureFinder::push(std::span<const double> values) {
    std::vector<Gesture> out;
    const double* row = values.data();
    for (std::int64_t left = std::ssize(values) / columns_; left > 0;) {
        const std::int64_t rows = std::min(left, step_end_ - rows_);
        Vector sum = step_sum_;
        double count = step_count_;
        for (std::int64_t i = 0; i < rows; ++i, row += columns_) {
            const Vector sample{.x = row[0], .y = row[1], .z = row[2]};
            if (const double square = sample.square();
                square > 0 && square < largest_g * largest_g) {
                sum = sum + sample;
                ++count;
            }
        }
        step_sum_ = sum;
        step_count_ = count;
        left -= rows;
        rows_ += rows;
        if (rows_ == step_end_) end_step(out);
    }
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

void GestureFinder::end_step(std::vector<Gesture>& out) {
    missed_steps_ = step_count_ > 0 ? 0 : missed_steps_ + 1;
    const Vector filler =
        missed_steps_ <= max_bridged_steps ? history_[history_.end() - 1] : absent;
    add(step_count_ > 0 ? step_sum_ * (1 / step_count_) : filler, out);
    step_sum_ = {};
    step_count_ = 0;
    const double end = (static_cast<double>(history_.end() + 1) * rows_per_step_) + 0.5;
    step_end_ = std::max(static_cast<std::int64_t>(end), rows_ + 1);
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
