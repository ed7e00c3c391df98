// When the thresholds cannot be trusted, and the classifier decides instead.
//
// The classifier takes twenty to forty times as long, so it is called in only on evidence. The
// thresholds go on beside it, and take over again once the two have agreed for a few seconds. All
// is inline, because some of it runs for every peak.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/qrs/levels.hpp"
#include "kernels/qrs/peaks.hpp"

namespace dosetrace::qrs {

// The evidence that the thresholds are failing. The weights were chosen on the hard recordings.
class Suspicion {
  public:
    explicit Suspicion(double fs) : fs_(fs) {}

    // These take a peak by its decision, before the levels do. They return whether the evidence now
    // calls for a check.
    void add_refractory(const Peak& peak, const Levels& levels) {
        evidence_ += peak.height > 0.5 * levels.signal() ? oddity : 0;
    }

    bool add_noise(const Peak& peak, const Levels& levels) {
        if (!(peak.height > 0.5 * levels.signal())) return false;
        const double frequency_ratio = peak.mean_frequency_hz / levels.mean_frequency_hz();
        const bool looks_like_a_beat =
            peak.height > 0.65 * levels.signal() && std::abs(frequency_ratio - 1) < 0.15;
        evidence_ += looks_like_a_beat ? skipped_beat : oddity;
        return evidence_ > limit_;
    }

    bool add_beat(const Peak& peak, const Levels& levels) {
        const double interval = peak.sample - levels.last_beat().sample;
        evidence_ = std::max(evidence_ * decay, decay_floor);
        evidence_ += 5 * std::max(levels.noisiness() - 0.1, 0.0);
        if (interval > 1.7 * levels.interval()) evidence_ += oddity;
        // A pacing spike is sharper than any QRS, or is followed closely by something unlike it.
        if (peak.mean_frequency_hz > 21) evidence_ += spike;
        if (interval < 0.33 * fs_ && !are_similar(peak, levels.last_beat())) evidence_ += spike;
        const bool is_faint = levels.noisiness() > 0.06 && levels.snr(peak) < 3.5;
        faint_share_ += ((is_faint ? 1 : 0) - faint_share_) / 32;
        faint_share_ = std::max(faint_share_, decay_floor);
        limit_ += recovery * (min_limit - limit_);
        return evidence_ > limit_;
    }

    // In steady noise the thresholds are not trusted, however often they have been right.
    bool is_noisy() const { return faint_share_ > 0.5; }

    // Some ECGs always look odd and are still read correctly. So each check doubles the evidence
    // that the next one needs, and each dispute lowers it again.
    void add_check() { limit_ = std::min(2 * limit_, max_limit); }
    void add_dispute() { limit_ = std::max(0.7 * limit_, min_limit); }

  private:
    static constexpr double oddity = 0.3;
    static constexpr double spike = 0.6;
    static constexpr double skipped_beat = 1.25;
    static constexpr double min_limit = 1.2;
    static constexpr double max_limit = 8;
    // For each beat.
    static constexpr double decay = 0.85;
    static constexpr double recovery = 0.002;

    double fs_;
    double evidence_ = 0;
    double faint_share_ = 0.5;  // of the last few dozen beats
    double limit_ = min_limit;
};

// The trees reject some beats that the thresholds find with ease, such as those that begin with a
// tall pacing spike. When they pass over the first of two clear and similar beats, the
// thresholds' clear beats are reported too, until the classifier has kept up for a while.
class Fallback {
  public:
    explicit Fallback(double fs) : fs_(fs) {}

    // Takes a beat of the thresholds, before the levels do. Returns whether to report it.
    bool add_beat(const LookAhead& ahead, const Levels& levels, bool last_was_judged) {
        const Peak peak = ahead[0];
        const Peak& last = levels.last_beat();
        is_clear_ = levels.snr(peak) > min_snr && peak.monotonicity < max_monotonicity &&
                    !could_be_atrial_spike(ahead);
        const bool was_passed_over = last_was_judged && offered_ < last.sample - (reach_s * fs_) &&
                                     peak.sample - last.sample < max_interval_s * fs_;
        if (is_clear_ && was_passed_over && are_similar(peak, last))
            end_ = peak.sample + (hold_s * fs_);
        return holds(peak.sample);
    }

    // Takes a beat of the classifier.
    void add_offer(double sample) { offered_ = sample; }

    bool holds(double sample) const { return is_clear_ && sample < end_; }

    // Having passed over a beat, the classifier may take its T wave instead.
    bool is_t_wave(double sample, const Levels& levels) const {
        const double lag = sample - levels.last_beat().sample;
        return holds(sample) && lag > reach_s * fs_ && lag < t_wave_s * fs_;
    }

  private:
    // Whether something too sharp for a T wave follows, as a QRS follows an atrial spike.
    bool could_be_atrial_spike(const LookAhead& ahead) const {
        for (std::int64_t i = 1; i < ahead.size(); ++i) {
            if (ahead[i].sample - ahead[0].sample > max_atrial_lead_s * fs_) break;
            if (ahead[i].mean_frequency_hz > sharpest_t_wave_hz &&
                ahead[i].height > min_qrs_share * ahead[0].height)
                return true;
        }
        return false;
    }

    static constexpr double min_snr = 6;
    static constexpr double max_monotonicity = 0.5;
    static constexpr double reach_s = 0.15;
    static constexpr double t_wave_s = 0.4;
    static constexpr double hold_s = 10;
    static constexpr double max_atrial_lead_s = 0.35;
    static constexpr double sharpest_t_wave_hz = 8;
    static constexpr double min_qrs_share = 0.08;

    double fs_;
    double offered_ = -std::numeric_limits<double>::infinity();
    double end_ = 0;
    bool is_clear_ = false;  // the thresholds' last beat
};

// A spell in which the classifier decides. Times are in input samples.
class Doubt {
  public:
    explicit Doubt(double fs) : fs_(fs) {}

    void begin(double sample) {
        start_ = sample - (same_beat_s * fs_);
        unpaired_ = none;
    }

    bool covers(double sample) const { return sample >= start_; }

    void extend(double sample, double by_s) { end_ = std::max(end_, sample + (by_s * fs_)); }

    // Takes a beat of either the thresholds or the classifier. Returns whether the one before it
    // proves to be disputed, having been found by only one of them.
    bool add_beat(double sample) {
        const bool pairs = std::abs(sample - unpaired_) < same_beat_s * fs_;
        const bool disputed = !pairs && unpaired_ != none;
        unpaired_ = pairs ? none : sample;
        return disputed;
    }

    // Returns whether the last beat proves to be disputed, now that its partner is overdue.
    bool expire(double now) {
        if (!(now - unpaired_ > max_wait_s * fs_)) return false;
        unpaired_ = none;
        return true;
    }

    bool lasts(double now) const { return now < end_ || unpaired_ != none; }

  private:
    static constexpr double none = std::numeric_limits<double>::infinity();
    static constexpr double same_beat_s = 0.1;
    static constexpr double max_wait_s = 0.3;

    double fs_;
    double start_ = 0;
    double end_ = 0;
    double unpaired_ = none;
};

}  // namespace dosetrace::qrs
