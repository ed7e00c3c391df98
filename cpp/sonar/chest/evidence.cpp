// The swing is an echo's standard deviation over its amplitude. For a small movement that is the
// deviation of its phase in radians: 0.25 for each millimetre from trough to peak.
#include "sonar/chest/evidence.hpp"

namespace dosetrace::chest {
namespace {

// The swing of a 2 mm breath. A deeper one is no better evidence.
constexpr double full_swing = 0.5;

// A chest with a breath of 0.8 mm keeps its place against any that is behind it.
constexpr double min_nearer_share = 0.4;

// The echoes that drift in real recordings are near the device, and 7-15 dB under the direct path,
// where a chest is 20-32 dB under it. They swing by about 0.1, and a 1.4 mm breath by this.
constexpr double drifting_power = 0.02;
constexpr double max_drift_swing = 0.35;

// The strong echoes of the HKU recording, and their drift, reach a little beyond the device. One
// that outshines any chest there has to move as far as a breath.
constexpr double surroundings_m = 0.4;
constexpr double max_chest_power = 0.008;

// Within seconds a drift can curl like part of a circle, but it seldom retraces one this closely.
// Chosen on simulated drift.
constexpr double clean_gain = 30;
constexpr double clean_retrace = 2;

}  // namespace

double chest_evidence(const Arc& arc, double range_m) {
    if (!arc.reverses) return 0;
    // A sinusoid spans 2.8 standard deviations, and a window may cut off part of a slow breath.
    double swing = std::min(std::sqrt(arc.spread) / arc.circle.radius, arc.retrace / 2);
    if (range_m < surroundings_m && arc.power > max_chest_power && swing < max_drift_swing)
        return 0;
    if (range_m < device_m || arc.power > drifting_power) {
        // Only a clean circle shows that a small echo moves far, and not the whole echo a little.
        const bool clean = arc.certain && arc.gain > clean_gain && arc.retrace > clean_retrace;
        if (!clean) swing = std::min(swing, std::sqrt(arc.spread / arc.power));
        if (range_m < device_m && swing < max_drift_swing) return 0;
    }
    return std::min(swing / full_swing, 1.0);
}

bool nearer_wins(double nearer_evidence, double farther_evidence) {
    return nearer_evidence >= min_nearer_share * farther_evidence;
}

}  // namespace dosetrace::chest
