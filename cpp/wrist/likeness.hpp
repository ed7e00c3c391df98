// How far two candidate puffs are from being repeats of one gesture.
#pragma once

#include "wrist/candidate.hpp"

namespace dosetrace::wrist {

// A sensor's forearm axis has one sign when it points up, so two raised postures agree in it.
inline bool points_the_same_way(const Candidate& a, const Candidate& b) {
    return a.forearm == b.forearm && a.along_g * b.along_g > 0;
}

inline Vector posture_difference(const Candidate& a, const Candidate& b) {
    return {.x = a.along_g - b.along_g, .y = a.across_g - b.across_g, .z = a.normal_g - b.normal_g};
}

// A squared distance. Each scale is a little above the usual difference between consecutive real
// puffs of Tang et al. (2014); a working day's gestures differ about twice as much.
inline double dissimilarity(const Candidate& a, const Candidate& b) {
    constexpr double along_g = 0.22;
    constexpr double roll_g = 0.32;
    constexpr double log_stay = 0.35;
    constexpr double log_movement = 0.7;
    constexpr double log_tremor = 0.6;
    // The postures of two wrists cannot be compared, and count as this usual distance.
    constexpr double between_wrists = 2;

    const auto square = [](double difference, double scale) {
        return difference * difference / (scale * scale);
    };
    const Vector apart = posture_difference(a, b);
    const double posture =
        square(apart.x, along_g) + square(apart.y, roll_g) + square(apart.z, roll_g);
    return (a.wrist == b.wrist ? posture : between_wrists) +
           square(a.features.log_stay_s - b.features.log_stay_s, log_stay) +
           square(a.features.log_reach - b.features.log_reach, log_movement) +
           square(a.features.log_roughness - b.features.log_roughness, log_movement) +
           square(a.features.log_tremor - b.features.log_tremor, log_tremor);
}

}  // namespace dosetrace::wrist
