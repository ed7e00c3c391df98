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
constexpr double contrast_rate = 1. / 16;

// One spike or one pause counts for no more than this many times the running value.
constexpr double max_update_ratio = 1.5;
constexpr double min_interval_s = 0.25;
constexpr double max_interval_s = 3;

// At 60 beats a minute. It scales with the square root of the RR interval.
constexpr double t_wave_end_s = 0.45;

// Contrast is the tallest peak ahead over the mean trough: 1 for hum, 3 to 4 for white noise, and 8
// or more for an ECG, even one under electrode noise at -6 dB.
constexpr double high_contrast = 12;  // learn at once
constexpr double low_contrast = 6.5;  // learn if it lasts
constexpr double no_contrast = 3.3;   // reset the levels if it lasts

constexpr double relearn_after_s = 2.5;
constexpr double forget_after_s = 5;
constexpr double learning_s = 1.5;

// A rhythm that suddenly doubles could be tracked at half its rate. Each rejected peak that
// resembles the last beat adds 1 to the evidence for that, and each beat decays it. Four such peaks
// in a row, between beats, pass the limit.
constexpr double doubling_decay = 0.7;
constexpr double doubling_limit = 2.4;

// Decaying values stop here, short of the subnormal numbers at which some CPUs are very slow.
constexpr double decay_floor = 1e-20;

class Levels {
  public:
    explicit Levels(double fs) : fs_(fs) {}

    // Updates the levels from the look-ahead, before its first peak is classified.
    void update(const LookAhead& ahead, const Trace& trace);

    void add_beat(const Peak& peak);
    void add_noise(const Peak& peak);

    // False until the signal looks like an ECG. The estimates below are meaningless until then.
    bool known() const { return signal_ > 0; }

    double threshold() const;
    double noisiness() const;  // from 0 to 0.5
    double snr(const Peak& beat) const;
    double mean_frequency_hz() const { return mean_frequency_hz_; }
    double interval() const { return interval_s_ * fs_; }  // the mean RR, in samples
    const Peak& last_beat() const { return last_beat_; }

  private:
    static constexpr double long_ago = -0x1p40;

    double seconds_since(double then, const Peak& now) const { return (now.sample - then) / fs_; }

    double fs_;
    double signal_ = 0;
    double noise_ = 0;
    double diastolic_noise_ = 0;  // the noise level without T waves
    double background_ = 0;
    double mean_frequency_hz_ = 0;
    double interval_s_ = 0.8;
    double contrast_ = 5;
    double doubling_evidence_ = 0;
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

inline void Levels::update(const LookAhead& ahead, const Trace& trace) {
    background_ = ahead.background();
    const double contrast = std::min(ahead.contrast(), high_contrast);
    contrast_ += contrast_rate * (contrast - contrast_);

    const double now = ahead[0].sample;
    const double silent = now - std::max(last_beat_.sample, learned_at_);
    if (contrast_ < no_contrast || silent > forget_after_s * fs_) signal_ = 0;
    const bool just_learned = now - learned_at_ < learning_s * fs_;
    const bool overdue = silent > relearn_after_s * fs_;
    if (known() && !overdue && !just_learned) return;

    const Peak tallest = ahead.tallest();
    const bool clear_now = tallest.height > high_contrast * background_;
    const bool steadily_clear = std::min(contrast, contrast_) > low_contrast;
    const bool learn = known() ? overdue && clear_now : clear_now || steadily_clear;
    // What was learned a moment ago may have been a P or T wave.
    const bool correct = known() && just_learned && tallest.height > 2 * signal_;
    if (!(learn || correct) || !could_be_qrs(tallest, trace)) return;
    signal_ = tallest.height;
    mean_frequency_hz_ = tallest.mean_frequency_hz;
    if (learn) {
        noise_ = diastolic_noise_ = above_background * background_;
        contrast_ = std::max(contrast_, low_contrast);
        learned_at_ = now;
    }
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
    doubling_evidence_ = std::max(doubling_evidence_ * doubling_decay, decay_floor);
    last_beat_ = peak;
}

inline void Levels::add_noise(const Peak& peak) {
    noise_ += noise_rate * (std::min(peak.height, signal_) - noise_);
    const double since_s = seconds_since(last_beat_.sample, peak);
    const bool after_t_wave = since_s * since_s > t_wave_end_s * t_wave_end_s * interval_s_;
    diastolic_noise_ += static_cast<double>(after_t_wave) * noise_rate *
                        (std::min(peak.height, signal_) - diastolic_noise_);
    if (!are_similar(peak, last_beat_)) return;
    doubling_evidence_ += 1;
    if (doubling_evidence_ > doubling_limit) {
        interval_s_ = std::max(interval_s_ / 2, min_interval_s);
        doubling_evidence_ = 0;
    }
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
