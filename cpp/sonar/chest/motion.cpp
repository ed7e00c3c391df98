// An echo goes round a circle, once for each half wavelength that its reflector moves. A chest
// turns it a little from frame to frame. At 20 frames a second, anything faster than 4 cm/s turns
// it by over a right angle, so that one change no longer agrees with the next.
#include "sonar/chest/motion.hpp"

#include <limits>

namespace dosetrace::chest {
namespace {

constexpr double quick_s = 0.175;
constexpr double slow_s = 6;
constexpr float most_cosine = 0.15F;

// A large change has this much of the power of the body's echo, the noise, the bin's echo and the
// bin's usual movement.
constexpr double body_gate = 0.08;
constexpr float noise_gate = 16;
constexpr float echo_gate = 1e-3F;
constexpr float own_gate = 0.8F;

// A heartbeat makes two or three large changes; motion makes more large ones than not.
constexpr float least_busy = 0.5F;

// With no one in view, the flutter of a speaker that starts up must not pass for motion.
constexpr double stranger_amplitude = 0.07;

}  // namespace

MotionMeter::MotionMeter(const Geometry& geometry)
    : geometry_(geometry),
      quick_share_(geometry.share_for(quick_s)),
      slow_share_(geometry.share_for(slow_s)),
      gates_(geometry.ranges),
      most_cosines_(geometry.ranges),
      steps_(geometry.ranges),
      agreement_(geometry.ranges),
      means_(geometry.ranges),
      variances_(geometry.ranges) {
    watch_anyone();
}

void MotionMeter::watch(const Body& body, std::span<const double> moving) {
    for (std::int64_t bin = 0; bin < geometry_.ranges; ++bin) {
        const double amplitude = body.amplitude_at(bin);
        const double own = moving.empty() ? 0 : own_gate * moving[bin];
        gates_[bin] = static_cast<float>(std::max(body_gate * amplitude * amplitude, own));
        // A walker's turn can alias to any angle, and no breath reaches so far.
        const bool near = moving.empty() || std::abs(bin - body.bin) <= geometry_.bins(leeway_m);
        most_cosines_[bin] = near ? most_cosine : 2;
    }
    power_ = body.amplitude * body.amplitude;
    ignore_beyond(std::min(geometry_.bins(geometry_.max_range_m + leeway_m),
                           body.bin + geometry_.bins(body_m)));
}

void MotionMeter::watch_anyone() {
    watch({.bin = geometry_.ranges, .amplitude = stranger_amplitude});
    power_ = 0;
    ignore_beyond(geometry_.bins(geometry_.max_range_m));
}

void MotionMeter::ignore_beyond(std::int64_t last) {
    for (std::int64_t bin = 0; bin < geometry_.ranges; ++bin) {
        if (bin < geometry_.bins(nearest_m) || bin > last)
            gates_[bin] = std::numeric_limits<float>::infinity();
    }
}

void MotionMeter::measure(History& history) {
    const std::int64_t now = history.end() - 1;
    if (now >= 2 && history[now].clear && history[now - 1].clear && history[now - 2].clear) {
        busy_ += quick_share_ * ((changes_suddenly(history) ? 1.0F : 0.0F) - busy_);
    } else {
        busy_ -= quick_share_ * busy_ / 4;
    }
    history.last().restless = busy_ > least_busy;
}

bool MotionMeter::changes_suddenly(const History& history) {
    const Frame& frame = history[history.end() - 1];
    const ChangeRules rules{
        .quick_share = quick_share_,
        .slow_share = std::max(slow_share_, 1 / static_cast<float>(++measured_)),
        .least_power = noise_gate * std::max(frame.quick_noise, frame.usual_noise),
        .echo_gate = echo_gate,
        .own_gate = own_gate};
    const Changes changes{.gates = gates_.data(),
                          .most_cosines = most_cosines_.data(),
                          .steps = steps_.data(),
                          .agreement = agreement_.data(),
                          .means = parts(means_),
                          .variances = variances_.data()};
    return active_loops().sudden_changes(parts(history.row(history.end() - 3)), geometry_.ranges,
                                         rules, changes) > 0;
}

}  // namespace dosetrace::chest
