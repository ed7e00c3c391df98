// The adaptive thresholds of Pan & Tompkins (1985): what a beat and what noise look like now, how
// that is learned, and when it is given up. It is all inline, as it runs for every peak.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/qrs/peaks.hpp"
#include "kernels/qrs/trace.hpp"

namespace dosetrace::qrs {

// The threshold follows the noise, between these shares of a usual beat's height.
constexpr double lowest_threshold = 0.14;
constexpr double highest_threshold = 0.42;
constexpr double above_noise = 1.8;
constexpr double above_background = 2;

constexpr double signal_rate = 3. / 16;
constexpr double noise_rate = 0.2;
constexpr double stray_kept = 0.9;  // lets old noise fade where no peak strays to say so
constexpr double interval_rate = 1. / 32;
constexpr double contrast_rate = 1. / 16;

// One spike or one pause counts for no more than this many times the running value.
constexpr double largest_pull = 1.5;
constexpr double shortest_interval_s = 0.25;
constexpr double longest_interval_s = 3;

// At 60 beats a minute; it goes with the root of the interval.
constexpr double t_wave_end_s = 0.45;

// Contrast is the tallest peak ahead over the mean trough: 1 for hum, 3 to 4 for white noise, and 8
// or more for an ECG, even one under electrode noise at -6 dB.
constexpr double plain_contrast = 12;   // learn at once
constexpr double faint_contrast = 6.5;  // learn if it lasts
constexpr double no_contrast = 3.3;     // give up if it lasts

constexpr double relearn_after_s = 2.5;
constexpr double forget_after_s = 5;
constexpr double learning_s = 1.5;

// A rhythm that suddenly doubles could be followed at half its rate. Rejected twins of the last
// beat raise a doubt that each beat wears down; four in a row, between beats, pass the limit.
constexpr double doubt_kept = 0.7;
constexpr double doubt_limit = 2.4;

// What fades stops here, short of the subnormal numbers at which some CPUs are very slow.
constexpr double faded = 1e-20;

class Levels {
  public:
    explicit Levels(double fs) : fs_(fs) {}

    // Looks over the peaks ahead before the first of them is judged.
    void survey(const Ahead& ahead, const Trace& trace);

    void note_beat(const Peak& peak);
    void note_noise(const Peak& peak);

    // False while nothing like an ECG is in sight. Nothing below means anything then.
    bool known() const { return signal_ > 0; }

    double threshold() const;
    double noisiness() const;  // from 0 to 0.5
    double clarity(const Peak& beat) const;
    double pitch_hz() const { return pitch_hz_; }
    double interval() const { return interval_s_ * fs_; }  // the usual one, in samples
    const Peak& last_beat() const { return last_beat_; }

  private:
    static constexpr double long_ago = -0x1p40;

    double seconds_since(double then, const Peak& now) const { return (now.sample - then) / fs_; }

    double fs_;
    double signal_ = 0;
    double noise_ = 0;
    double stray_ = 0;  // as noise_, but without T waves
    double background_ = 0;
    double pitch_hz_ = 0;
    double interval_s_ = 0.8;
    double contrast_ = 5;
    double doubt_ = 0;
    double learned_at_ = long_ago;
    Peak last_beat_{.sample = long_ago, .height = 0, .pitch_hz = 0, .one_way = 0};
};

inline bool are_twins(const Peak& a, const Peak& b) {
    return std::abs(a.height - b.height) < 0.2 * b.height &&
           std::abs(a.pitch_hz - b.pitch_hz) < 0.1 * b.pitch_hz;
}

inline bool could_teach(const Peak& peak, const Trace& trace) {
    return peak.pitch_hz > broadest_qrs_hz && peak.one_way < 0.8 &&
           !trace.only_flickers(static_cast<std::int64_t>(peak.sample));
}

inline void Levels::survey(const Ahead& ahead, const Trace& trace) {
    background_ = ahead.background();
    const double contrast = std::min(ahead.contrast(), plain_contrast);
    contrast_ += contrast_rate * (contrast - contrast_);

    const double now = ahead[0].sample;
    const double silent = now - std::max(last_beat_.sample, learned_at_);
    if (contrast_ < no_contrast || silent > forget_after_s * fs_) signal_ = 0;
    const bool just_learned = now - learned_at_ < learning_s * fs_;
    const bool overdue = silent > relearn_after_s * fs_;
    if (known() && !overdue && !just_learned) return;

    const Peak tallest = ahead.tallest();
    const bool plain = tallest.height > plain_contrast * background_;
    const bool faint = std::min(contrast, contrast_) > faint_contrast;
    const bool learn = known() ? overdue && plain : plain || faint;
    // What was learned a moment ago may have been a P or T wave.
    const bool correct = known() && just_learned && tallest.height > 2 * signal_;
    if (!(learn || correct) || !could_teach(tallest, trace)) return;
    signal_ = tallest.height;
    pitch_hz_ = tallest.pitch_hz;
    if (learn) {
        noise_ = stray_ = above_background * background_;
        contrast_ = std::max(contrast_, faint_contrast);
        learned_at_ = now;
    }
}

inline void Levels::note_beat(const Peak& peak) {
    const double interval_s = seconds_since(last_beat_.sample, peak);
    if (interval_s < longest_interval_s) {
        interval_s_ +=
            interval_rate * (std::min(interval_s, largest_pull * interval_s_) - interval_s_);
    }
    // Two tall beats in a row are no spike, but a change of gain.
    const double most = std::max(largest_pull * signal_, last_beat_.height);
    signal_ += signal_rate * (std::min(peak.height, most) - signal_);
    pitch_hz_ += signal_rate * (peak.pitch_hz - pitch_hz_);
    stray_ = std::max(stray_ * stray_kept, faded * signal_);
    doubt_ = std::max(doubt_ * doubt_kept, faded);
    last_beat_ = peak;
}

inline void Levels::note_noise(const Peak& peak) {
    noise_ += noise_rate * (std::min(peak.height, signal_) - noise_);
    const double since_s = seconds_since(last_beat_.sample, peak);
    const bool strays = since_s * since_s > t_wave_end_s * t_wave_end_s * interval_s_;
    stray_ += static_cast<double>(strays) * noise_rate * (std::min(peak.height, signal_) - stray_);
    if (!are_twins(peak, last_beat_)) return;
    doubt_ += 1;
    if (doubt_ > doubt_limit) {
        interval_s_ = std::max(interval_s_ / 2, shortest_interval_s);
        doubt_ = 0;
    }
}

inline double Levels::threshold() const {
    return std::clamp(std::max(above_noise * noise_, above_background * background_),
                      lowest_threshold * signal_, highest_threshold * signal_);
}

inline double Levels::noisiness() const { return std::min(background_ / signal_, 0.5); }

inline double Levels::clarity(const Peak& beat) const {
    return beat.height / std::max(stray_, above_background * background_);
}

}  // namespace dosetrace::qrs
