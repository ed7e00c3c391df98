#include "sonar/chest/noise.hpp"

namespace dosetrace::chest {
namespace {

constexpr double quick_s = 0.175;
constexpr double slow_s = 1;

// The lower quartile of the power of the second difference of unit noise.
constexpr float roughness_of_noise = 1.726F;

// A burst, such as a cough or a clatter, is this much above the usual noise and the echo. Unlike
// motion it fills all ranges, so that none is this much above the quartile.
constexpr float burst_ratio = 4;
constexpr double burst_share = 0.01;
constexpr float most_peak_ratio = 100;

}  // namespace

NoiseMeter::NoiseMeter(const Geometry& geometry)
    : quick_share_(geometry.share_for(quick_s)),
      slow_share_(geometry.share_for(slow_s)),
      last_(geometry.ranges),
      last_change_(geometry.ranges),
      scratch_((3 * geometry.ranges) + fmcw::padding) {}

void NoiseMeter::measure(History& history, double power) {
    Frame& frame = history.last();
    frame.quick_noise = quick_;
    frame.usual_noise = usual_;
    if (!frame.locked) return;
    const Spread spread =
        active_loops().roughness(parts(history.row(history.end() - 1)), std::ssize(last_),
                                 parts(last_), parts(last_change_), scratch_.data());
    if (++measured_ < 3) return;

    const float noise = spread.lower_quartile / roughness_of_noise;
    if (usual_ == 0) usual_ = quick_ = noise;
    const bool burst = noise > burst_ratio * usual_ && noise > burst_share * power &&
                       spread.most < most_peak_ratio * spread.lower_quartile;
    if (burst) {
        history.blank_last();
    } else {
        quick_ += quick_share_ * (noise - quick_);
    }
    // The usual level follows noise that lasts, and soon forgets any that has ended.
    usual_ += slow_share_ * (std::min(noise, burst_ratio * usual_) - usual_);
    if (!burst) usual_ = std::min(usual_, burst_ratio * std::max(quick_, noise));
    frame.noise = noise;
    frame.quick_noise = quick_;
    frame.usual_noise = usual_;
}

}  // namespace dosetrace::chest
