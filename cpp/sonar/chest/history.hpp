// The latest range profiles, by frame.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/fmcw/buffer.hpp"
#include "sonar/chest/loops.hpp"

namespace dosetrace::chest {

using fmcw::Echo;
using Point = std::complex<double>;

inline const float* parts(const Echo* echoes) { return reinterpret_cast<const float*>(echoes); }
inline float* parts(std::vector<Echo>& echoes) { return reinterpret_cast<float*>(echoes.data()); }

struct Geometry {
    std::int64_t ranges;
    double step_m;  // half of the range resolution
    double rate_hz;
    double wavelength_m;
    double max_range_m;

    std::int64_t frames(double seconds) const {
        return std::max(std::llround(seconds * rate_hz), 1LL);
    }
    float alpha_for(double time_constant_s) const {
        return static_cast<float>(1 - std::exp(-1 / (time_constant_s * rate_hz)));
    }
    double metres(std::int64_t bin) const { return static_cast<double>(bin) * step_m; }
    std::int64_t bins(double metres) const { return std::llround(metres / step_m); }

    // The bin nearest to a range, among those that have a neighbour on each side.
    std::int64_t bin_at(double metres) const {
        return std::clamp<std::int64_t>(bins(metres), 1, ranges - 2);
    }
};

// The direct path and the phone's case fill the ranges nearer than this.
constexpr double nearest_m = 0.12;

// The echoes of the device and what it stands on drift. In real recordings they end by this range.
constexpr double device_m = 0.27;

// A person who was within range may move this much beyond it, and a body reaches this far.
constexpr double range_margin_m = 0.15;
constexpr double body_m = 0.3;

struct Frame {
    bool locked = false;
    bool clear = false;    // locked, and free of a burst of noise
    bool moving = false;   // whether something near the person moves faster than a chest
    float noise = 0;       // the power of a bin's noise, in this frame alone
    float fast_noise = 0;  // its average over the last few frames
    float slow_noise = 0;  // its average over the last second
};

class History {
  public:
    History(std::int64_t ranges, std::int64_t depth)
        : ranges_(ranges), depth_(depth), echoes_(2 * depth * ranges) {}

    std::int64_t end() const { return first_ + std::ssize(frames_); }
    bool holds(std::int64_t frame) const { return frame >= first_ && frame < end(); }

    // Rows follow one another in memory, back to `depth` before the end.
    const Echo* row(std::int64_t frame) const { return &echoes_[(frame - first_) * ranges_]; }
    Point at(std::int64_t frame, std::int64_t bin) const { return row(frame)[bin]; }
    const Frame& operator[](std::int64_t frame) const { return frames_[frame - first_]; }
    Frame& last() { return frames_.back(); }

    void append(std::span<const Echo> profile) {
        if (std::ssize(frames_) == 2 * depth_) {
            frames_.erase(frames_.begin(), frames_.begin() + depth_);
            copy_rows(row(first_ + depth_), depth_, 0);
            first_ += depth_;
        }
        const bool locked = std::isfinite(profile[0].real());
        frames_.push_back({.locked = locked, .clear = locked});
        if (locked) copy_rows(profile.data(), 1, std::ssize(frames_) - 1);
        if (!locked) blank_last();
    }

    // A frame that is not clear repeats the one before it.
    void blank_last() {
        frames_.back().clear = false;
        if (frames_.size() > 1) copy_rows(row(end() - 2), 1, std::ssize(frames_) - 1);
    }

  private:
    // Copied as floats, which compilers move in bulk; complex numbers they move one by one.
    void copy_rows(const Echo* from, std::int64_t count, std::int64_t to) {
        std::copy_n(parts(from), 2 * count * ranges_, parts(echoes_) + (2 * to * ranges_));
    }

    std::int64_t ranges_;
    std::int64_t depth_;
    std::int64_t first_ = 0;
    std::vector<Echo> echoes_;
    std::vector<Frame> frames_;
};

// The frames from `first` up to `last`.
struct Window {
    const History* history;
    std::int64_t first;
    std::int64_t last;

    std::int64_t size() const { return last - first; }
    double noise() const { return (*history)[last - 1].slow_noise; }
};

}  // namespace dosetrace::chest
