// A candidate puff: a stay with the forearm raised, between two movements.
#pragma once

#include <cstdint>
#include <optional>

#include "wrist/forearm.hpp"
#include "wrist/running_sums.hpp"

namespace dosetrace::wrist {

// What the learned score reads. None depends on the wrist, the way of wearing or an axis's sign:
// `along` is positive up the raised forearm, and `across` and `normal` are positive on the side
// where gravity mostly lies around the stay. Where both movements have a value, the two are
// combined. Names that start with `log_` are natural logarithms, of g unless they say otherwise.
struct PuffFeatures {
    float log_stay_s;
    float along_g;  // the posture during the stay
    float across_g;
    float normal_g;
    float log_spread_along;  // the standard deviations during the stay
    float log_spread_across;
    float log_spread_normal;
    float log_jitter_along;
    float log_jitter_across;
    float log_tremor;
    float dome_along_g;  // the stay's middle third less its outer thirds, as when a cup is tipped
    float dome_across_g;
    float inner_share;  // the greatest movement within the stay, over the smaller at its ends

    float min_rise_g;  // of `along`, from the postures just before and after
    float max_rise_g;
    float log_reach;      // to the nearer of those postures
    float log_apart;      // between them
    float thumb_up_g;     // the smaller `across` of the two
    float far_rise_g;     // the smaller rise from the mean postures of the 5 s on each side
    float log_far_apart;  // between those

    float log_min_change;  // of posture, in the two movements
    float log_max_change;
    float lift_m;             // the height gained on the way in and lost on the way out
    float overshoot_along_g;  // the middle of a movement less its ends
    float overshoot_across_g;
    float log_jolt;       // the jitter of the magnitude in the movements
    float log_roughness;  // in the movements
    float log_roughness_per_change;
    float log_roughness_per_tremor;
    float sharpness;  // the share of the change that comes in the middle of a movement

    float log_near_tremor;  // in the second on each side
    float log_far_tremor;   // in the 5 s on each side
};

struct Candidate {
    double start_s;    // the hand leaves its rest
    double arrival_s;  // the middle of the first movement
    double departure_s;
    double end_s;
    double at_mouth_s;  // between the movements
    double along_g;     // the posture, with the sensor's own signs
    double across_g;
    double normal_g;
    double score;  // the log prior of its axis, to which the caller adds the log odds of a puff
    std::int32_t forearm;
    std::int32_t wrist;  // which the caller fills in
    PuffFeatures features;
};

// A local maximum of the change of posture, at the boundary before step `at`.
struct Movement {
    std::int64_t at;
    double change_g;

    struct Measures {
        std::int64_t start;
        std::int64_t stop;
        double lift_m;
        Vector overshoot;
        double jolt;
        double roughness;
        double sharpness;
    };
    std::optional<Measures> measures;  // taken when a candidate first needs them
};

// The steps on each side of the stay that have to be present, and those that are looked at.
constexpr std::int64_t near_steps = 18;
constexpr std::int64_t far_steps = 50;

// Gives nothing unless the forearm is raised between the movements. `inner_change_g` is that of
// the greatest movement between them.
std::optional<Candidate> candidate_between(const RunningSums& sums, Movement& in, Movement& out,
                                           double inner_change_g, Forearm forearm);

}  // namespace dosetrace::wrist
