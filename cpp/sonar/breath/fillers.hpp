// What the raw samples say about the converter: its step, and the zeros that stand for lost
// samples.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace dosetrace::breath {

// A run of exact zeros is filler if the trace jumps into it, or stays in it for long though it has
// been on both sides. One that glides to zero and never crosses it is clipped, or at rest.
class FillerFinder {
  public:
    explicit FillerFinder(double fs)
        : decay_(std::exp(-1 / (memory_s * fs))), max_zeros_(max_zeros_s * fs) {}

    // The smallest change so far, or 0 if no value has repeated, as those of a coarse converter do.
    double quantum() const { return repeats_ ? quantum_ : 0; }

    // Takes the next finite sample.
    bool is_filler(double value) {
        const double change = std::abs(value - last_);
        repeats_ = repeats_ || (started_ && change == 0);
        if (value != 0) {
            if (started_ && change > 0) quantum_ = std::min(quantum_, change);
            low_ = started_ ? std::min(value, std::lerp(value, low_, decay_)) : value;
            high_ = started_ ? std::max(value, std::lerp(value, high_, decay_)) : value;
            max_change_ = started_ ? std::max(change, decay_ * max_change_) : 0;
            started_ = true;
            (value > 0 ? positive_ : negative_) = true;
            zeros_ = 0;
        } else if (zeros_++ == 0) {
            const bool far_outside = std::max(low_, -high_) > max_overshoot * (high_ - low_);
            const bool unclipped = positive_ && negative_ && change > max_jump * quantum_;
            jumped_ = !started_ || far_outside || unclipped || change > max_jump * max_change_;
        }
        last_ = value;
        return value == 0 && (jumped_ || (positive_ && negative_ && zeros_ > max_zeros_));
    }

  private:
    static constexpr double memory_s = 4;  // about one breath
    static constexpr double max_zeros_s = 5;
    static constexpr double max_jump = 2;       // times the largest recent change
    static constexpr double max_overshoot = 3;  // times the recent range

    double decay_;
    double max_zeros_;
    bool started_ = false;
    bool positive_ = false;
    bool negative_ = false;
    bool repeats_ = false;
    bool jumped_ = false;
    double zeros_ = 0;
    double last_ = 0;
    double low_ = 0;
    double high_ = 0;
    double max_change_ = 0;
    double quantum_ = std::numeric_limits<double>::infinity();
};

}  // namespace dosetrace::breath
