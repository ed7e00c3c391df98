#include "sonar/chest/demodulator.hpp"

#include <numbers>

namespace dosetrace::chest {
namespace {

constexpr double turn = 2 * std::numbers::pi;

// Below this ratio of the echo's power to the noise's, phase unwrapping slips.
constexpr double min_snr = 2;
constexpr float jump_noise_ratio = 8;

// For how long the chest is taken to keep its speed while it cannot be seen.
constexpr double coast_s = 0.3;

constexpr double min_radius_share = 0.3;
constexpr double max_radius_share = 2.5;
constexpr double lost_s = 1;

constexpr double travel_mm = 45;
constexpr double waypoint_s = 0.5;
constexpr std::size_t waypoints = 8;

}  // namespace

Demodulator::Demodulator(const Geometry& geometry, const Lock& lock)
    : geometry_(geometry),
      lock_(lock),
      coast_frames_(geometry.frames(coast_s)),
      max_lost_frames_(geometry.frames(lost_s)),
      waypoint_frames_(geometry.frames(waypoint_s)) {}

void Demodulator::relock(const Lock& lock, const History& history) {
    lock_ = lock;
    if (history.holds(last_frame_)) {
        last_echo_ = echo_at(history, last_frame_);
    }
}

breath::View Demodulator::follow(const History& history, std::int64_t frame) {
    const double radius = lock_.circle.radius;
    if (!clear(history[frame])) return breath::View::noisy;

    const Point echo = echo_at(history, frame);
    if (last_frame_ >= 0) {
        const std::int64_t frames = std::min(frame - last_frame_, coast_frames_);
        const double expected = frames > 1 ? speed_ * static_cast<double>(frames) : 0;
        const double angle = std::arg(echo * std::conj(last_echo_));
        const double step =
            expected + (frames > 1 ? std::remainder(angle - expected, turn) : angle);
        phase_ += step;
        speed_ += ((step / static_cast<double>(frame - last_frame_)) - speed_) / 2;
    }
    last_frame_ = frame;
    last_echo_ = echo;

    // The phase is unwrapped on the smoothed echo. What smoothing removed is then added back, so
    // that the noise stays white and the breath logic can measure it.
    const double size = std::sqrt(std::norm(echo));
    const Point raw = raw_at(history, frame) - lock_.circle.centre;
    const double rest = (raw * std::conj(echo)).imag() / (std::max(size, radius / 2) * radius);
    displacement_mm_ = (phase_ + rest) / turn * geometry_.wavelength_m / 2 * 1000;

    const bool lost = size < min_radius_share * radius || size > max_radius_share * radius;
    lost_frames_ = lost ? lost_frames_ + 1 : std::max<std::int64_t>(lost_frames_ - 2, 0);
    const bool moved = travelled(frame) || lost_frames_ >= max_lost_frames_;
    return moved ? breath::View::motion : breath::View::seen;
}

bool Demodulator::clear(const Frame& frame) const {
    const double power = lock_.circle.radius * lock_.circle.radius;
    return frame.clear && power >= min_snr * frame.slow_noise;
}

// A single-frame spike could slip the phase by a cycle, so its neighbours' mean replaces it.
Point Demodulator::raw_at(const History& history, std::int64_t frame) const {
    const Point echo = history.at(frame, lock_.bin);
    if (!history.holds(frame - 1) || !history.holds(frame + 1)) return echo;
    const Point before = history.at(frame - 1, lock_.bin);
    const Point after = history.at(frame + 1, lock_.bin);
    const double jump = std::min(std::norm(echo - before), std::norm(echo - after));
    const double threshold =
        std::max(lock_.circle.radius * lock_.circle.radius, 2 * std::norm(after - before));
    return jump > std::max<double>(threshold, jump_noise_ratio * history[frame].slow_noise)
               ? (before + after) / 2.0
               : echo;
}

Point Demodulator::echo_at(const History& history, std::int64_t frame) const {
    const double power = lock_.circle.radius * lock_.circle.radius;
    const std::int64_t radius = smoothing_for(power, history[frame].slow_noise);
    Point sum;
    double weights = 0;
    for (std::int64_t by = -radius; by <= radius; ++by) {
        if (by != 0 && !(history.holds(frame + by) && clear(history[frame + by]))) continue;
        const auto weight = static_cast<double>(radius + 1 - std::abs(by));
        sum += weight * raw_at(history, frame + by);
        weights += weight;
    }
    return (sum / weights) - lock_.circle.centre;
}

bool Demodulator::travelled(std::int64_t frame) {
    if (frame % waypoint_frames_ != 0) return false;
    waypoints_mm_.push_back(displacement_mm_);
    if (waypoints_mm_.size() > waypoints + 1) waypoints_mm_.pop_front();
    const auto [low, high] = std::ranges::minmax(waypoints_mm_);
    return high - low > travel_mm;
}

}  // namespace dosetrace::chest
