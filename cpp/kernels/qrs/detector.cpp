#include "kernels/qrs/detector.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>
#include <utility>

#include "kernels/qrs/decision.hpp"

namespace dosetrace::qrs {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// How long the classifier decides after a peak at which the levels are not settled, and for a
// check.
constexpr double unsettled_s = 0.3;
constexpr double check_s = 1;

// It goes on for this long after a beat that is disputed, or whose log odds are below `min_score`.
constexpr double renewal_s = 4;

// Hum that stops at the end of the input leaves a peak within this of it.
constexpr double edge_s = 0.15;

// The mean interval starts from a guess, and is worth passing on after this long.
constexpr double interval_known_after_s = 40;

// A beat's risk is 1 at this height over the noise, where white noise alone gives about 1.3, or at
// these log odds.
constexpr double min_snr = 2.5;
constexpr double min_score = 2;

// Mains with harmonics, sampled at nearly its own frequency, looks just like a wide rhythm.
bool is_alias_of_mains(double interval_s, double fs) {
    return std::ranges::any_of(std::array{50.0, 60.0}, [=](double mains_hz) {
        const double alias_hz = std::abs(std::remainder(mains_hz, fs));
        return std::abs((interval_s * alias_hz) - 1) < 0.15;
    });
}

// The SNR and the risk of a beat that the classifier found. It sees through tones, and through
// noise that leaves it one band, so those do not add to the risk.
std::pair<double, double> quality_of(const Features& beat, double fs) {
    constexpr double noise_crest = 2.5;  // the peaks of noise, over its mean magnitude
    constexpr double min_best_snr = 2;
    constexpr double min_correlation = 0.85;
    const bool could_be_mains = is_alias_of_mains(beat.interval_s, fs);
    // The beat's own flanks show noise that has only just begun, unless the template has them too.
    const bool repeats = std::min(beat.correlation, beat.recent_correlation) > min_correlation;
    const bool ignores_flanks = repeats && is_wide(beat) && !could_be_mains;
    const auto snr_in = [=](const BandFeatures& band) {
        const float over_flanks = (band.over_flank_before + band.over_flank_after) / 2;
        const float over =
            ignores_flanks ? band.over_noise : std::min(band.over_noise, over_flanks);
        return std::exp(double{over}) / noise_crest;
    };
    const double best_snr = snr_in(std::ranges::max(beat.bands, {}, snr_in));
    const double by_score = (1 + std::exp(min_score)) / (1 + std::exp(beat.score));
    const double by_noise =
        is_in_wide_rhythm(beat) && !could_be_mains ? 0 : min_best_snr / best_snr;
    return {1 / ((1 / snr_in(beat.bands[middle])) + beat.tone), std::max(by_score, by_noise)};
}

// The time from a beat's candidate to its R peak, where the unfiltered ECG near the candidate would
// mislead: at the edge of a very wide QRS, or under a tone.
std::optional<double> filtered_peak_s(const Verdict& verdict) {
    constexpr double min_edge_s = 0.035;
    constexpr double max_tone = 0.3;
    // A swing of the baseline also looks wide, but does not repeat, and comes with other noise.
    const bool is_qrs = verdict.features.correlation > 0.8 || verdict.features.over_quietest > 2.8;
    if (is_qrs && std::abs(verdict.to_middle_s) > min_edge_s) return verdict.to_middle_s;
    if (verdict.features.tone > max_tone) return verdict.shift_s;
    return std::nullopt;
}

// Long enough that carrying the past over is cheap, short enough for the first-level cache.
std::int64_t block_length(double fs) {
    if (!(fs >= min_fs && fs <= max_fs))
        throw std::invalid_argument("fs must be from 50 to 4000 Hz");
    // Decimated input has one more history to hold.
    const std::int64_t width = decimation(fs);
    return width > 1 ? 384 * width : 512;
}

// The working samples that the classifier may look back over, from the start of a block.
std::int64_t classifier_past(double fs) {
    return Classifier::past(fs) + (std::lround(latency_s * fs) / decimation(fs));
}

}  // namespace

Detector::Detector(double fs) : Detector(fs, block_length(fs), simd::active<Loops>()) {}

Detector::Detector(double fs, std::int64_t block, const Loops& loops)
    : loops_(&loops),
      fs_(fs),
      width_(decimation(fs)),
      block_(block),
      trace_(fs, block, width_ > 1 ? 0 : classifier_past(fs), loops),
      finder_(fs, block, classifier_past(fs), loops),
      levels_(fs),
      pending_(finder_.max_peaks_in_a_block() + max_ahead),
      suspicion_(fs),
      doubt_(fs),
      fallback_(fs),
      classifier_(fs, loops, fitted_model()),
      hop_(static_cast<double>(classifier_.hop() * width_)) {}

void Detector::flush(Beats& beats) {
    last_trusted_ = static_cast<double>(trace_.history().end()) - (edge_s * fs_);
    const std::vector gap(std::lround(latency_s * fs_), nan);
    push(std::span(gap), beats);
}

void Detector::advance(Beats& beats, Prefetch prefetch) {
    finder_.advance(trace_.history(), pending_, prefetch);
    const double reach = std::floor(look_ahead_s * fs_);
    const PeakColumns peaks = pending_.columns();
    std::int64_t due = pending_.size();
    while (due > 0 && peaks.sample[due - 1] + reach >= static_cast<double>(finder_.settled()))
        --due;
    loops_->look_ahead(peaks, due, reach);

    const std::int64_t lines = (prefetch.end - prefetch.at) / (simd::cache_line * (due + 1));
    located_ = beats.sample.size();
    for (std::int64_t i = 0; i < due; ++i) {
        for (std::int64_t line = 0; line < lines; ++line, prefetch.at += simd::cache_line) {
            __builtin_prefetch(prefetch.at, 0, 2);
        }
        decide({peaks, i}, beats);
    }
    pending_.drop(due);
    classify_until(static_cast<double>(finder_.settled()) - reach - 1, beats);
    move_to_r_peaks(beats);
}

inline void Detector::decide(const LookAhead& ahead, Beats& beats) {
    const Peak peak = ahead[0];
    if (next_step_ <= peak.sample) classify_until(peak.sample, beats);
    if (!levels_.update(ahead, trace_)) raise_doubt(peak.sample, unsettled_s, beats);
    if (!levels_.known()) return;
    const Decision decision = classify(ahead, levels_, fs_);
    if (decision == Decision::refractory) return suspicion_.add_refractory(peak, levels_);
    if (decision == Decision::noise) {
        if (suspicion_.add_noise(peak, levels_)) check(peak.sample, beats);
        return levels_.add_noise(peak);
    }
    if (suspicion_.add_beat(peak, levels_)) check(peak.sample, beats);
    if (suspicion_.is_noisy() || peak.sample > last_trusted_)
        raise_doubt(peak.sample, check_s, beats);
    const bool falls_back =
        is_in_doubt() && peak.sample <= last_trusted_ &&
        fallback_.add_beat(ahead, levels_, doubt_.covers(levels_.last_beat().sample));
    if (!is_in_doubt() || falls_back) {
        const double snr = levels_.snr(peak);
        report(peak.sample, snr, min_snr / snr, beats);
    }
    if (is_in_doubt() && doubt_.add_beat(peak.sample)) dispute(peak.sample);
    levels_.add_beat(peak);
}

void Detector::check(double sample, Beats& beats) {
    if (is_in_doubt()) return;
    suspicion_.add_check();
    if (sample > interval_known_after_s * fs_)
        classifier_.expect_interval(levels_.interval() / fs_);
    raise_doubt(sample, check_s, beats);
}

void Detector::raise_doubt(double sample, double for_s, Beats& beats) {
    doubt_.extend(sample, for_s);
    if (is_in_doubt()) return;
    doubt_.begin(sample);
    next_step_ = std::floor(sample / hop_) * hop_;
    classify_until(sample, beats);
}

// The steps lie on a fixed grid, and each comes before the first peak at or after its time. So
// their order among the peaks does not depend on how the input is cut.
void Detector::classify_until(double sample, Beats& beats) {
    const History& ecg = width_ > 1 ? finder_.decimated() : trace_.history();
    while (next_step_ <= sample) {
        const double now = next_step_;
        for (const Verdict& verdict : classifier_.step(ecg, std::llround(now) / width_)) {
            if (verdict.ecg_score > 0) accept(verdict, beats);
        }
        if (doubt_.expire(now)) dispute(now);
        next_step_ = doubt_.lasts(now) ? now + hop_ : never;
    }
}

void Detector::accept(const Verdict& verdict, Beats& beats) {
    const auto sample = static_cast<double>(verdict.sample);
    if (!doubt_.covers(sample) || trace_.is_quantisation_noise(verdict.sample)) return;
    if (fallback_.is_t_wave(sample, levels_)) return;
    const double score = verdict.features.score;
    if (score < min_score) doubt_.extend(sample, renewal_s);
    if (doubt_.add_beat(sample)) dispute(sample);
    fallback_.add_offer(sample);

    auto [snr, risk] = quality_of(verdict.features, fs_);
    if (fallback_.holds(sample)) risk = std::min(risk, 1.0);
    const std::optional<double> offset_s = filtered_peak_s(verdict);
    const double placed = sample + std::round(offset_s.value_or(0) * fs_);
    if (offset_s && trace_.has(std::llround(placed))) {
        move_to_r_peaks(beats);
        report(placed, snr, risk, beats);
        if (located_ < beats.sample.size())
            settle(located_, {.sample = beats.sample.back(), .hidden = false}, beats);
        keep_located(beats);
    } else {
        report(sample, snr, risk, beats);
    }
}

void Detector::dispute(double sample) {
    doubt_.extend(sample, renewal_s);
    suspicion_.add_dispute();
}

// Around a change of hands, the thresholds and the classifier may both come with the same beat.
inline void Detector::report(double sample, double snr, double risk, Beats& beats) {
    if (sample - last_reported_ < refractory_s * fs_) return;
    beats.sample.push_back(static_cast<std::int64_t>(sample));
    beats.snr.push_back(snr);
    beats.risk.push_back(risk);
    last_reported_ = sample;
}

// This is a separate pass, because the decisions' mispredicted branches would keep these searches
// from overlapping in the pipeline.
void Detector::move_to_r_peaks(Beats& beats) {
    for (std::size_t i = located_; i < beats.sample.size(); ++i) {
        if (const auto r_peak = trace_.locate_r_peak(beats.sample[i])) settle(i, *r_peak, beats);
    }
    keep_located(beats);
}

// The two edges of a wide QRS can be a refractory period apart, and still lead to the same peak.
inline void Detector::settle(std::size_t at, RPeak r_peak, Beats& beats) {
    const auto sample = static_cast<double>(r_peak.sample);
    if (sample - last_r_peak_ < refractory_s * fs_) return;
    last_r_peak_ = sample;
    beats.sample[located_] = r_peak.sample;
    beats.snr[located_] = r_peak.hidden ? nan : beats.snr[at];
    beats.risk[located_++] = r_peak.hidden ? nan : beats.risk[at];
}

void Detector::keep_located(Beats& beats) const {
    beats.sample.resize(located_);
    beats.snr.resize(located_);
    beats.risk.resize(located_);
}

}  // namespace dosetrace::qrs
