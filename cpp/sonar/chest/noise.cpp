#include "sonar/chest/noise.hpp"

namespace dosetrace::chest {
namespace {

constexpr double fast_s = 0.175;
constexpr double slow_s = 1;

// The lower quartile of the power of the second difference of unit noise.
constexpr float unit_noise_quartile = 1.726F;

// A burst, such as a cough or a clatter, is this much above the usual noise and the echo. Unlike
// motion it fills all ranges, so that none is this much above the quartile.
constexpr float burst_ratio = 4;
constexpr double burst_share = 0.01;
constexpr float max_peak_ratio = 100;

}  // namespace

NoiseMeter::NoiseMeter(const Geometry& geometry)
    : fast_alpha_(geometry.alpha_for(fast_s)),
      slow_alpha_(geometry.alpha_for(slow_s)),
      last_(geometry.ranges),
      last_change_(geometry.ranges),
      scratch_((3 * geometry.ranges) + fmcw::padding) {}

void NoiseMeter::measure(History& history, double power) {
    Frame& frame = history.last();
    frame.fast_noise = fast_;
    frame.slow_noise = slow_;
    if (!frame.locked) return;
    const Spread spread = simd::active<Loops>().second_difference(
        parts(history.row(history.end() - 1)), std::ssize(last_), parts(last_), parts(last_change_),
        scratch_.data());
    if (++measured_ < 3) return;

    const float noise = spread.lower_quartile / unit_noise_quartile;
    if (slow_ == 0) slow_ = fast_ = noise;
    const bool burst = noise > burst_ratio * slow_ && noise > burst_share * power &&
                       spread.max < max_peak_ratio * spread.lower_quartile;
    if (burst) {
        history.blank_last();
    } else {
        fast_ += fast_alpha_ * (noise - fast_);
    }
    // The usual level follows noise that lasts, and soon forgets any that has ended.
    slow_ += slow_alpha_ * (std::min(noise, burst_ratio * slow_) - slow_);
    if (!burst) slow_ = std::min(slow_, burst_ratio * std::max(fast_, noise));
    frame.noise = noise;
    frame.fast_noise = fast_;
    frame.slow_noise = slow_;
}

}  // namespace dosetrace::chest
