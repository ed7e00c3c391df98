// Tells from the movement whether a watch's x or its y runs along the forearm.
//
// The wrist rolls about the forearm far more easily than the forearm swings, and a roll leaves the
// axis along the forearm as it is. So that axis jitters less than the other. Each second of
// jitter casts a vote, unless the jitter is the bounce of walking.
#pragma once

#include <cstdint>
#include <span>

#include "wrist/running_sums.hpp"

namespace dosetrace::wrist {

enum class Forearm : std::uint8_t { x, y, unknown };

class ForearmFinder {
  public:
    void add(const Step& step) {
        const Vector energy = squared(step.bend);
        // Every step has the same say, so that one jolt does not decide a second's vote.
        second_.vote += (energy.y - energy.x) / (energy.y + energy.x + (noise_g * noise_g));
        second_.bends += energy.x + energy.y + energy.z;
        second_.slopes += step.slope.square();
        const double vertical = dot(step.bend, step.value);
        second_.vertical_bends += std::isnan(vertical) ? 0 : vertical * vertical;
        if (++second_.steps < steps_per_vote) return;
        const bool jitters = second_.bends > steps_per_vote * min_jitter_g * min_jitter_g &&
                             second_.bends > min_bend_per_slope * second_.slopes;
        if (jitters && !bounces_) {
            for_x_ = (for_x_ * kept_share) + (second_.vote / steps_per_vote);
            votes_ = (votes_ * kept_share) + 1;
        }
        // This holds for the next second, as choosing seconds by their own noise would bias them.
        bounces_ = second_.vertical_bends > max_vertical_share * second_.bends;
        second_ = {};
    }

    Forearm axis() const {
        if (std::abs(certainty()) < 1) return Forearm::unknown;
        return certainty() > 0 ? Forearm::x : Forearm::y;
    }

    // Positive for x and negative for y. From a size of 1, the axis is known.
    double certainty() const { return for_x_ / (min_margin * (votes_ + prior_votes)); }

  private:
    static constexpr int steps_per_vote = 10;
    static constexpr double noise_g = 0.01;
    static constexpr double min_jitter_g = 0.035;  // a sensor's own noise stays below this
    // Raising the forearm changes its axis the most, but smoothly, and must not vote against it.
    static constexpr double min_bend_per_slope = 0.7;
    static constexpr double max_vertical_share = 0.4;
    // On real wrists the mean vote is about 0.2, and single votes scatter by more.
    static constexpr double min_margin = 0.1;
    static constexpr double prior_votes = 60;
    // Half an hour of jitter is remembered, so a wrong verdict does not last.
    static constexpr double kept_share = 1 - (1.0 / 1800);

    struct Second {
        int steps = 0;
        double vote = 0;
        double slopes = 0;  // each is a sum of squares
        double bends = 0;
        double vertical_bends = 0;
    };

    Second second_;
    bool bounces_ = false;
    double for_x_ = 0;
    double votes_ = 0;
};

// For the methods that have no use for the running sums. It stops looking once it knows.
class ForearmStream {
  public:
    ForearmStream(double fs, std::int64_t columns) : decimator_(fs, columns) {}

    void push(std::span<const double> values) {
        if (forearm() != Forearm::unknown) return;
        decimator_.push(values, [&](Vector step) {
            if (forearm() == Forearm::unknown) finder_.add(differences_.add(step));
        });
    }

    Forearm forearm() const { return finder_.axis(); }

  private:
    Decimator decimator_;
    Differencer differences_;
    ForearmFinder finder_;
};

}  // namespace dosetrace::wrist
