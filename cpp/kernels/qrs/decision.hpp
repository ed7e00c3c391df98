// The decision half of Pan & Tompkins (1985): is this peak a beat?
//
// The paper applies its rules to one peak at a time. Here each rule scores a sequence of beats
// through the peaks ahead, and the oldest peak is a beat if the best sequence starts with it:
//   threshold          a peak earns more the further it is above it, and costs below it
//   search-back        a long interval costs, so a peak down to half the threshold may fill it
//   refractory period  no sequence holds two beats closer than this
//   T-wave test        a much gentler peak soon after a beat costs more than it can earn
// A short interval costs too, and all the more in noise, where rhythm is more reliable than height.
#pragma once

#include "kernels/qrs/levels.hpp"
#include "kernels/qrs/peaks.hpp"

namespace dosetrace::qrs {

// How far ahead a decision looks, which also bounds the search-back.
constexpr double look_ahead_s = 1.4;

constexpr double refractory_s = 0.2;
constexpr double search_back_share = 0.5;

enum class Decision : std::uint8_t { beat, noise, refractory };

// Classifies ahead[0], which is already known to exceed the search-back threshold.
Decision classify_candidate(const LookAhead& ahead, const Levels& levels, double threshold,
                            double fs);

// Whether the oldest peak is of about the usual height and shape, is not early, and is far taller
// than any within the next 0.3 s. Most beats are, and need no search.
inline bool is_plain_beat(const LookAhead& ahead, const Levels& levels, double fs) {
    const Peak peak = ahead[0];
    double rival = 0;
    for (std::int64_t i = 1; i <= 3; ++i) {
        const Peak other = ahead[i];
        rival = std::max(rival, other.sample - peak.sample < 0.3 * fs ? other.height : 0);
    }
    const double interval = peak.sample - levels.last_beat().sample;
    // These are all evaluated, because a branch for each would be mispredicted more often.
    return static_cast<int>(peak.height > std::max(0.6 * levels.signal(), 2 * rival)) &
           static_cast<int>(interval > 0.8 * levels.interval()) &
           static_cast<int>(peak.monotonicity < 0.5);
}

inline Decision classify(const LookAhead& ahead, const Levels& levels, double fs) {
    if (ahead[0].sample - levels.last_beat().sample < refractory_s * fs)
        return Decision::refractory;
    const double threshold = levels.threshold();
    if (!(ahead[0].height > search_back_share * threshold)) return Decision::noise;
    if (is_plain_beat(ahead, levels, fs)) return Decision::beat;
    return classify_candidate(ahead, levels, threshold, fs);
}

}  // namespace dosetrace::qrs
