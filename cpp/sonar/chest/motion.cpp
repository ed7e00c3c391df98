// An echo goes round a circle, once for each half wavelength that its reflector moves. A chest
// turns it a little from frame to frame. At 20 frames a second, anything faster than 4 cm/s turns
// it by over a right angle, so that one change no longer agrees with the next.
#include "sonar/chest/motion.hpp"

#include <limits>

namespace dosetrace::chest {
namespace {

constexpr double fast_s = 0.175;
constexpr double slow_s = 6;
constexpr float max_cosine = 0.15F;

// A change is large if its power exceeds these multiples of the body's echo, the noise, the bin's
// echo and the bin's usual variance.
constexpr double body_gate = 0.08;
constexpr float noise_gate = 16;
constexpr float echo_gate = 1e-3F;
constexpr float own_gate = 0.8F;

// A heartbeat makes two or three large changes; motion makes more large ones than not.
constexpr float min_duty_cycle = 0.5F;

// With no one in view, the flutter of a speaker that starts up must not pass for motion.
constexpr double default_amplitude = 0.07;

}  // namespace

MotionMeter::MotionMeter(const Geometry& geometry)
    : geometry_(geometry),
      fast_alpha_(geometry.alpha_for(fast_s)),
      slow_alpha_(geometry.alpha_for(slow_s)),
      gates_(geometry.ranges),
      max_cosines_(geometry.ranges),
      steps_(geometry.ranges),
      agreement_(geometry.ranges),
      means_(geometry.ranges),
      variances_(geometry.ranges) {
    watch_anyone();
}

void MotionMeter::watch(const Body& body, std::span<const double> breathing) {
    for (std::int64_t bin = 0; bin < geometry_.ranges; ++bin) {
        const double amplitude = body.amplitude_at(bin);
        const double own = breathing.empty() ? 0 : own_gate * breathing[bin];
        gates_[bin] = static_cast<float>(std::max(body_gate * amplitude * amplitude, own));
        // A walker's phase step can alias to any angle, and no breath reaches this far.
        const bool near =
            breathing.empty() || std::abs(bin - body.bin) <= geometry_.bins(range_margin_m);
        max_cosines_[bin] = near ? max_cosine : 2;
    }
    power_ = body.amplitude * body.amplitude;
    const double farthest_m = std::max(geometry_.max_range_m, geometry_.metres(body.bin));
    ignore_beyond(
        std::min(geometry_.bins(farthest_m + range_margin_m), body.bin + geometry_.bins(body_m)));
}

void MotionMeter::watch_anyone() {
    watch({.bin = geometry_.ranges, .amplitude = default_amplitude});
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
        duty_cycle_ += fast_alpha_ * ((changes_suddenly(history) ? 1.0F : 0.0F) - duty_cycle_);
    } else {
        duty_cycle_ -= fast_alpha_ * duty_cycle_ / 4;
    }
    history.last().moving = duty_cycle_ > min_duty_cycle;
}

bool MotionMeter::changes_suddenly(const History& history) {
    const Frame& frame = history[history.end() - 1];
    const ChangeRules rules{
        .fast_alpha = fast_alpha_,
        .slow_alpha = std::max(slow_alpha_, 1 / static_cast<float>(++measured_)),
        .min_power = noise_gate * std::max(frame.fast_noise, frame.slow_noise),
        .echo_gate = echo_gate,
        .own_gate = own_gate};
    const Changes changes{.gates = gates_.data(),
                          .max_cosines = max_cosines_.data(),
                          .steps = steps_.data(),
                          .agreement = agreement_.data(),
                          .means = parts(means_),
                          .variances = variances_.data()};
    return simd::active<Loops>().sudden_changes(parts(history.row(history.end() - 3)),
                                                geometry_.ranges, rules, changes) > 0;
}

}  // namespace dosetrace::chest
