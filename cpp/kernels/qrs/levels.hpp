// The adaptive thresholds of Pan & Tompkins (1985): running estimates of the signal and noise
// levels, and the rules that learn and reset them. All is inline, because it runs for every peak.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/qrs/peaks.hpp"
#include "kernels/qrs/trace.hpp"

namespace dosetrace::qrs {

// The threshold follows the noise, between these shares of a usual beat's height.
constexpr double min_threshold = 0.14;
constexpr double max_threshold = 0.42;
constexpr double above_noise = 1.8;
constexpr double above_background = 2;

constexpr double signal_rate = 3. / 16;
constexpr double noise_rate = 0.2;
constexpr double diastolic_noise_decay = 0.9;  // decay per beat, for when no noise peak updates it
constexpr double interval_rate = 1. / 32;

// One spike or one pause counts for no more than this many times the running value.
constexpr double max_update_ratio = 1.5;
constexpr double max_interval_s = 3;

// At 60 beats a minute. It scales with the square root of the RR interval.
constexpr double t_wave_end_s = 0.45;

// Levels are learned from a peak this many times the mean trough. White noise reaches 3 to 4.
constexpr double min_contrast = 9;

constexpr double relearn_after_s = 2.5;
constexpr double forget_after_s = 5;
constexpr double learning_s = 1.5;

// A lower mean frequency is a T wave or a swing of the baseline.
constexpr double broadest_qrs_hz = 5;

// Decaying values stop here, short of the subnormal numbers at which some CPUs are very slow.
constexpr double decay_floor = 1e-20;

class Levels {
  public:
    explicit Levels(double fs) : fs_(fs), period_s_(1 / fs) {}

    // Updates the levels from the look-ahead, before its first peak is classified. Returns whether
    // they are settled: known, not just learned, and borne out by a recent beat.
    bool update(const LookAhead& ahead, const Trace& trace);

    void add_beat(const Peak& peak);
    void add_noise(const Peak& peak);

    // False until the signal looks like an ECG. The estimates below are meaningless until then.
    bool known() const { return signal_ > 0; }

    double signal() const { return signal_; }
    double threshold() const;
    double noisiness() const;  // from 0 to 0.5
    double snr(const Peak& beat) const;
    double mean_frequency_hz() const { return mean_frequency_hz_; }
    double interval() const { return interval_s_ * fs_; }  // the mean RR, in samples
    const Peak& last_beat() const { return last_beat_; }

  private:
    static constexpr double long_ago = -0x1p40;

    double seconds_since(double then, const Peak& now) const {
        return (now.sample - then) * period_s_;
    }

    double fs_;
    double period_s_;
    double signal_ = 0;
    double noise_ = 0;
    double diastolic_noise_ = 0;  // the noise level without T waves
    double background_ = 0;
    double mean_frequency_hz_ = 0;
    double interval_s_ = 0.8;
    double learned_at_ = long_ago;
    Peak last_beat_{.sample = long_ago, .height = 0, .mean_frequency_hz = 0, .monotonicity = 0};
};

inline bool are_similar(const Peak& a, const Peak& b) {
    return std::abs(a.height - b.height) < 0.2 * b.height &&
           std::abs(a.mean_frequency_hz - b.mean_frequency_hz) < 0.1 * b.mean_frequency_hz;
}

inline bool could_be_qrs(const Peak& peak, const Trace& trace) {
    return peak.mean_frequency_hz > broadest_qrs_hz && peak.monotonicity < 0.8 &&
           !trace.is_quantisation_noise(static_cast<std::int64_t>(peak.sample));
}

inline bool Levels::update(const LookAhead& ahead, const Trace& trace) {
    background_ = ahead.background();
    const double now = ahead[0].sample;
    const double silent = now - std::max(last_beat_.sample, learned_at_);
    const bool just_learned = now - learned_at_ < learning_s * fs_;
    const bool overdue = silent > relearn_after_s * fs_;
    if (!overdue && !just_learned) return true;

    if (silent > forget_after_s * fs_) signal_ = 0;
    const Peak tallest = ahead.tallest();
    const bool learn = overdue && tallest.height > min_contrast * background_;
    // What was learned a moment ago may have been a P or T wave.
    const bool correct = just_learned && tallest.height > 2 * signal_;
    if (!(learn || correct) || !could_be_qrs(tallest, trace)) return false;
    signal_ = tallest.height;
    mean_frequency_hz_ = tallest.mean_frequency_hz;
    if (learn) {
        noise_ = diastolic_noise_ = above_background * background_;
        learned_at_ = now;
    }
    return false;
}

inline void Levels::add_beat(const Peak& peak) {
    const double interval_s = seconds_since(last_beat_.sample, peak);
    if (interval_s < max_interval_s) {
        interval_s_ +=
            interval_rate * (std::min(interval_s, max_update_ratio * interval_s_) - interval_s_);
    }
    // Two tall beats in a row are no spike, but a change of gain.
    const double limit = std::max(max_update_ratio * signal_, last_beat_.height);
    signal_ += signal_rate * (std::min(peak.height, limit) - signal_);
    mean_frequency_hz_ += signal_rate * (peak.mean_frequency_hz - mean_frequency_hz_);
    diastolic_noise_ = std::max(diastolic_noise_ * diastolic_noise_decay, decay_floor * signal_);
    last_beat_ = peak;
}

inline void Levels::add_noise(const Peak& peak) {
    noise_ += noise_rate * (std::min(peak.height, signal_) - noise_);
    const double since_s = seconds_since(last_beat_.sample, peak);
    const bool after_t_wave = since_s * since_s > t_wave_end_s * t_wave_end_s * interval_s_;
    diastolic_noise_ += static_cast<double>(after_t_wave) * noise_rate *
                        (std::min(peak.height, signal_) - diastolic_noise_);
}

inline double Levels::threshold() const {
    return std::clamp(std::max(above_noise * noise_, above_background * background_),
                      min_threshold * signal_, max_threshold * signal_);
}

inline double Levels::noisiness() const { return std::min(background_ / signal_, 0.5); }

inline double Levels::snr(const Peak& beat) const {
    return beat.height / std::max(diastolic_noise_, above_background * background_);
}

}  // namespace dosetrace::qrs
