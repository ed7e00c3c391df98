#include "qrs/levels.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::qrs {
namespace {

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

// Broad, fast complexes leave no trough between them, but noise is never so low in pitch.
constexpr double narrow_qrs_hz = 14;
constexpr double broadest_qrs_hz = 5;

constexpr double relearn_after_s = 2.5;
constexpr double forget_after_s = 5;
constexpr double learning_s = 1.5;

// A rhythm that suddenly doubles could be followed at half its rate. Rejected twins of the last
// beat raise a doubt that each beat wears down; four in a row, between beats, pass the limit.
constexpr double doubt_kept = 0.7;
constexpr double doubt_limit = 2.4;

bool are_twins(const Peak& a, const Peak& b) {
    return std::abs(a.height - b.height) < 0.2 * b.height &&
           std::abs(a.pitch_hz - b.pitch_hz) < 0.1 * b.pitch_hz;
}

bool could_teach(const Peak& peak, const Trace& trace) {
    return peak.pitch_hz > broadest_qrs_hz && peak.one_way < 0.8 &&
           !trace.only_flickers(peak.sample);
}

}  // namespace

void Levels::survey(std::span<const Peak> ahead, const Trace& trace) {
    const Peak* tallest = ahead.data();
    double height = tallest->height;
    double troughs = 0;
    for (const Peak& peak : ahead) {
        tallest = peak.height > height ? &peak : tallest;
        height = std::max(height, peak.height);
        troughs += peak.trough;
    }
    background_ = troughs / static_cast<double>(ahead.size());
    const double breadth =
        narrow_qrs_hz / std::clamp(tallest->pitch_hz, broadest_qrs_hz, narrow_qrs_hz);
    const double contrast =
        std::min(tallest->height * breadth * breadth / background_, plain_contrast);
    contrast_ += contrast_rate * (contrast - contrast_);

    const Peak& now = ahead.front();
    const double silent_s = seconds_since(std::max(last_beat_.sample, learned_at_), now);
    if (contrast_ < no_contrast || silent_s > forget_after_s) signal_ = 0;

    const bool plain = tallest->height > plain_contrast * background_;
    const bool faint = std::min(contrast, contrast_) > faint_contrast;
    const bool learn = known() ? silent_s > relearn_after_s && plain : plain || faint;
    // What was learned a moment ago may have been a P or T wave.
    const bool correct =
        known() && seconds_since(learned_at_, now) < learning_s && tallest->height > 2 * signal_;
    if (!(learn || correct) || !could_teach(*tallest, trace)) return;
    signal_ = tallest->height;
    pitch_hz_ = tallest->pitch_hz;
    if (learn) {
        noise_ = stray_ = above_background * background_;
        contrast_ = std::max(contrast_, faint_contrast);
        learned_at_ = now.sample;
    }
}

void Levels::note_beat(const Peak& peak) {
    const double interval_s = seconds_since(last_beat_.sample, peak);
    if (interval_s < longest_interval_s) {
        interval_s_ +=
            interval_rate * (std::min(interval_s, largest_pull * interval_s_) - interval_s_);
    }
    // Two tall beats in a row are no spike, but a change of gain.
    const double most = std::max(largest_pull * signal_, last_beat_.height);
    signal_ += signal_rate * (std::min(peak.height, most) - signal_);
    pitch_hz_ += signal_rate * (peak.pitch_hz - pitch_hz_);
    stray_ *= stray_kept;
    doubt_ *= doubt_kept;
    last_beat_ = peak;
}

void Levels::note_noise(const Peak& peak) {
    noise_ += noise_rate * (std::min(peak.height, signal_) - noise_);
    const double since_s = seconds_since(last_beat_.sample, peak);
    if (since_s * since_s > t_wave_end_s * t_wave_end_s * interval_s_) {
        stray_ += noise_rate * (std::min(peak.height, signal_) - stray_);
    }
    if (!are_twins(peak, last_beat_)) return;
    doubt_ += 1;
    if (doubt_ > doubt_limit) {
        interval_s_ = std::max(interval_s_ / 2, shortest_interval_s);
        doubt_ = 0;
    }
}

double Levels::threshold() const {
    return std::clamp(std::max(above_noise * noise_, above_background * background_),
                      lowest_threshold * signal_, highest_threshold * signal_);
}

double Levels::noisiness() const { return std::min(background_ / signal_, 0.5); }

double Levels::clarity(const Peak& beat) const {
    return beat.height / std::max(stray_, above_background * background_);
}

}  // namespace dosetrace::qrs
