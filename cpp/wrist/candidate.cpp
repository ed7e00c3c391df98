#include "wrist/candidate.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::wrist {
namespace {

// These keep over nine in ten of the real puffs of Tang et al. (2014). The forearm is at least a
// little raised, and it is either steep, or higher than on both sides, or far higher than on one.
constexpr double min_along_g = 0.25;
constexpr double steep_g = 0.6;
constexpr double min_rise_on_both_sides_g = 0.1;
constexpr double min_rise_on_one_side_g = 0.35;
// A forearm that hangs is as steep as one that is raised, but the wrist sank to get there.
constexpr double min_lift_m = -0.18;

constexpr double min_size_g = 0.8;
constexpr double max_size_g = 1.25;
constexpr double quiet_g = 0.012;
constexpr double size_tolerance_g = 0.06;

// A movement lasts while it has this share of its greatest speed, up to `max_half_steps` each way.
constexpr double onset_share = 0.25;
constexpr std::int64_t max_half_steps = 10;
constexpr double gravity_m_per_s2 = 9.81;
// Sensors differ in their noise, so the logarithms do not resolve less than these.
constexpr double noise_g = 0.015;
constexpr double tremor_noise_g = 0.03;

// Puts the axis along the forearm first, and multiplies each axis by its sign.
struct Frame {
    bool swapped;
    Vector signs{.x = 1, .y = 1, .z = 1};

    Vector ordered(Vector a) const { return swapped ? Vector{.x = a.y, .y = a.x, .z = a.z} : a; }
    Vector operator()(Vector a) const {
        a = ordered(a);
        return {.x = a.x * signs.x, .y = a.y * signs.y, .z = a.z * signs.z};
    }
};

float single(double value) { return static_cast<float>(value); }
float log_g(double value_g) { return std::log(single(value_g + noise_g)); }
float log_spread(double variance) { return log_g(std::sqrt(std::max(variance, 0.0))); }
float log_tremor(double one_g, double other_g) {
    return std::log(single((one_g + tremor_noise_g) * (other_g + tremor_noise_g))) / 2;
}
double sign_of(double value) { return value < 0 ? -1 : 1; }
double seconds(std::int64_t steps) { return static_cast<double>(steps) / step_hz; }

std::int64_t end_of(const RunningSums& sums, std::int64_t at, std::int64_t outward) {
    const double min_square = onset_share * onset_share * sums.change(at, 2).square();
    std::int64_t steps = 2;
    while (steps < max_half_steps && sums.change(at + (steps * outward), 2).square() > min_square) {
        ++steps;
    }
    return at + (steps * outward);
}

const Movement::Measures& measures_of(const RunningSums& sums, Movement& movement) {
    if (movement.measures) return *movement.measures;
    const std::int64_t at = movement.at;
    // Gravity cancels in the magnitude, and what remains is about the vertical acceleration. The
    // hand is at rest at both ends, so its first moment is the change of height.
    double moment = 0;
    double jolt = 0;
    for (std::int64_t i = -8; i < 8; ++i)
        moment -= sums.size(at + i) * (static_cast<double>(i) + 0.5);
    for (std::int64_t i = -5; i <= 5; ++i)
        jolt += std::abs(sums.size(at + i) - sums.size(at + i - 1));
    const Vector ends = (sums.posture(at - 8, at - 3) + sums.posture(at + 3, at + 8)) * 0.5;
    const Vector whole = sums.posture(at + 4, at + 9) - sums.posture(at - 9, at - 4);
    return movement.measures.emplace(
        Movement::Measures{.start = end_of(sums, at, -1),
                           .stop = end_of(sums, at, 1),
                           .lift_m = moment * gravity_m_per_s2 / (step_hz * step_hz),
                           .overshoot = sums.posture(at - 3, at + 3) - ends,
                           .jolt = jolt / 11,
                           .roughness = sums.roughness(at - 5, at + 8),
                           .sharpness = sums.change(at, 2).length() / (whole.length() + 0.1)});
}

bool is_raised(const RunningSums& sums, std::int64_t arrival, std::int64_t departure, Frame frame) {
    const double along = frame(sums.posture(arrival + 1, departure - 1)).x;
    if (std::abs(along) <= min_along_g) return false;
    if (std::abs(along) > steep_g) return true;
    const double in = (along - frame(sums.posture(arrival - 7, arrival - 2)).x) * sign_of(along);
    const double out =
        (along - frame(sums.posture(departure + 2, departure + 7)).x) * sign_of(along);
    return std::min(in, out) > min_rise_on_both_sides_g ||
           std::max(in, out) > min_rise_on_one_side_g;
}

// A stuck axis or a wrong scale makes postures that no arm has. An axis may also be quiet because
// the arm moves in one plane, but then all of gravity is there, in the stay and around it.
bool shows_gravity(const RunningSums& sums, std::int64_t arrival, std::int64_t departure) {
    const double size = sums.size(arrival + 2, departure - 2);
    if (size < min_size_g || size > max_size_g) return false;
    const Vector variance = sums.variance(arrival - near_steps, departure + near_steps);
    if (std::min({variance.x, variance.y, variance.z}) > quiet_g * quiet_g) return true;
    return std::abs(size - 1) < size_tolerance_g &&
           std::abs(sums.size(arrival - near_steps, arrival - 8) - 1) < size_tolerance_g &&
           std::abs(sums.size(departure + 8, departure + near_steps) - 1) < size_tolerance_g;
}

void describe_stay(const RunningSums& sums, std::int64_t start, std::int64_t stop, Frame frame,
                   PuffFeatures& features) {
    const Vector variance = frame.ordered(sums.variance(start, stop));
    const Vector jitter = frame.ordered(sums.jitter(start + 1, stop));
    const std::int64_t third = (stop - start) / 3;
    const Vector dome =
        frame((sums.posture(start + third, stop - third) * 2) - sums.posture(start, start + third) -
              sums.posture(stop - third, stop));
    const double tremor = sums.tremor(start + 1, stop + 1);
    features.log_spread_along = log_spread(variance.x);
    features.log_spread_across = log_spread(variance.y);
    features.log_spread_normal = log_spread(variance.z);
    features.log_jitter_along = log_g(jitter.x);
    features.log_jitter_across = log_g(jitter.y);
    features.log_tremor = log_tremor(tremor, tremor);
    features.dome_along_g = single(dome.x);
    features.dome_across_g = single(dome.y);
}

void describe_surroundings(const RunningSums& sums, std::int64_t in, std::int64_t out, Frame frame,
                           Vector posture, PuffFeatures& features) {
    const Vector before = frame(sums.posture(in - 15, in - 5));
    const Vector after = frame(sums.posture(out + 5, out + 15));
    const Vector far_before = frame(sums.posture(in - far_steps, in - 15));
    const Vector far_after = frame(sums.posture(out + 15, out + far_steps));
    const double reach_square = std::min((before - posture).square(), (after - posture).square());
    features.min_rise_g = single(posture.x - std::max(before.x, after.x));
    features.max_rise_g = single(posture.x - std::min(before.x, after.x));
    features.log_reach = log_g(std::sqrt(reach_square));
    features.log_apart = log_g((before - after).length());
    features.thumb_up_g = single(std::min(before.y, after.y));
    features.far_rise_g = single(posture.x - std::max(far_before.x, far_after.x));
    features.log_far_apart = log_g((far_before - far_after).length());
    features.log_near_tremor = log_tremor(sums.tremor(in - near_steps + 1, in - 5),
                                          sums.tremor(out + 7, out + near_steps));
    features.log_far_tremor =
        log_tremor(sums.tremor(in - far_steps + 1, in - 7), sums.tremor(out + 9, out + far_steps));
}

// Needs the features of the stay.
void describe_movements(const RunningSums& sums, Movement& in, Movement& out, Frame frame,
                        PuffFeatures& features) {
    const Movement::Measures& first = measures_of(sums, in);
    const Movement::Measures& second = measures_of(sums, out);
    const Vector overshoot = frame(first.overshoot + second.overshoot) * 0.5;
    features.log_min_change = log_g(std::min(in.change_g, out.change_g));
    features.log_max_change = log_g(std::max(in.change_g, out.change_g));
    features.lift_m = single(first.lift_m - second.lift_m) / 2;
    features.overshoot_along_g = single(overshoot.x);
    features.overshoot_across_g = single(overshoot.y);
    features.log_jolt = (log_g(first.jolt) + log_g(second.jolt)) / 2;
    features.log_roughness = (log_g(first.roughness) + log_g(second.roughness)) / 2;
    features.log_roughness_per_change =
        features.log_roughness - ((features.log_min_change + features.log_max_change) / 2);
    features.log_roughness_per_tremor = features.log_roughness - features.log_tremor;
    features.sharpness = single(first.sharpness + second.sharpness) / 2;
}

}  // namespace

[[gnu::flatten]] std::optional<Candidate> candidate_between(const RunningSums& sums, Movement& in,
                                                            Movement& out, double inner_change_g,
                                                            Forearm forearm) {
    Frame frame{.swapped = forearm == Forearm::y};
    if (!sums.complete(in.at - near_steps, out.at + near_steps)) return std::nullopt;
    if (!is_raised(sums, in.at, out.at, frame)) return std::nullopt;
    if (!shows_gravity(sums, in.at, out.at)) return std::nullopt;
    const Movement::Measures& first = measures_of(sums, in);
    const Movement::Measures& second = measures_of(sums, out);
    if ((first.lift_m - second.lift_m) / 2 < min_lift_m) return std::nullopt;

    const std::int64_t trimmed = std::min<std::int64_t>((out.at - in.at) / 4, 5);
    const Vector held = sums.posture(in.at + trimmed, out.at - trimmed);
    const Vector own = frame(held);
    const Vector usual = own + frame(sums.posture(in.at - far_steps, out.at + far_steps));
    frame.signs = {.x = sign_of(own.x), .y = sign_of(usual.y), .z = sign_of(usual.z)};
    const Vector posture = frame(held);

    PuffFeatures features{};
    features.log_stay_s = std::log(single(seconds(out.at - in.at)));
    features.along_g = single(posture.x);
    features.across_g = single(posture.y);
    features.normal_g = single(posture.z);
    features.inner_share = single(inner_change_g / std::min(in.change_g, out.change_g));
    describe_stay(sums, in.at + trimmed, out.at - trimmed, frame, features);
    describe_surroundings(sums, in.at, out.at, frame, posture, features);
    describe_movements(sums, in, out, frame, features);

    return Candidate{.start_s = seconds(first.start),
                     .arrival_s = seconds(in.at),
                     .departure_s = seconds(out.at),
                     .end_s = seconds(second.stop),
                     .at_mouth_s = seconds(std::max<std::int64_t>(second.start - first.stop, 1)),
                     .along_g = own.x,
                     .across_g = own.y,
                     .normal_g = own.z,
                     .score = 0,
                     .forearm = static_cast<std::int32_t>(forearm),
                     .wrist = 0,
                     .features = features};
}

}  // namespace dosetrace::wrist
