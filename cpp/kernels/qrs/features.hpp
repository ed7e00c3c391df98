// What the trees are told about a candidate. No feature depends on the ECG's unit, offset or
// polarity. Heights are natural logarithms, so that a difference is a ratio of amplitudes.
#pragma once

#include <array>
#include <span>

#include "kernels/qrs/candidates.hpp"
#include "kernels/qrs/recent_beats.hpp"

namespace dosetrace::qrs {

// The features of one band. Each "over" is the candidate's height less that of something else.
struct BandFeatures {
    float over_flank_before;
    float over_flank_after;
    float over_surroundings;  // the mean of the candidates within 1.3 s
    float over_noise;         // the mean of all the context's flanks
    // Over the tallest candidate in each of five spans, from 1.3 s before to 1.3 s after.
    float over_earlier;
    float over_just_before;
    float over_rivals;  // ahead, within the refractory period
    float over_just_after;
    float over_later;
    float over_recent_beats;
    float over_last_beat;
    float recent_over_noise;
    float peakedness;  // the context's mean cubed excess over its mean height
};

// The trees number the features in this order.
struct Features {
    std::array<BandFeatures, band_count> bands;

    // A prominence is the sum over the bands of the amplitude over the noise, as a logarithm.
    float prominence;
    float prominence_ahead;  // the greatest
    float top_prominence;    // the mean of the context's four greatest
    float evidence;          // the prominences of the beats so far and ahead, above that of noise
    float skewness;          // the middle band's peakedness, negative for peaks of the other sign
    float over_quietest;     // the middle band's lowest flank within 1.3 s
    float seen_before_s;

    // The candidate's shape.
    float low_over_middle;
    float high_over_middle;
    float sharper_than_next;  // high over low band, less that of the largest wave within 0.4 s
    float monotonicity;
    std::array<float, outline_points> outline;
    float tone;
    float roughness;
    float missing;

    // Its match with the recent beats, and that of other candidates.
    float correlation;
    float gain;
    float snr;
    float snr_ahead;
    float likeness;
    float likeness_over_rivals;
    float likeness_over_timelier;  // those ahead that are nearer to when the next beat is due
    float likeness_one_interval_earlier;
    float likeness_one_interval_later;
    float sequence_margin;
    float sequence_score;

    // The rhythm.
    float since_beat_s;
    float lateness;  // in units of the irregularity
    float since_beat_over_last_interval;
    float since_second_last_beat;  // in usual intervals
    float interval_s;
    float irregularity;
    float usual_irregularity;

    // The recent beats.
    float beats;
    float template_weight;
    float last_score;
    float recent_score;
    float recent_correlation;
    float recent_prominence;
    float lasting_score;
    float lasting_snr;
    float lasting_prominence;

    // The log odds of a beat, known only to the trees that judge whether there is an ECG.
    float score;
};

constexpr std::size_t feature_count = sizeof(Features) / sizeof(float);

// The candidates from 4 s before the one being judged to the last one known, in order of time.
using Context = std::span<const Candidate>;
constexpr double context_s = 4 + between_samples_s;

// Whether context[at] is plainly no beat: a step, a T wave, or small in every band beside a rival
// or the recent beats. That settles many candidates at little cost.
bool is_negligible(Context context, std::size_t at, const RecentBeats& recent);

// Whether the candidate is much like the recent beats, and comes when the next is due.
bool is_as_expected(const Candidate& candidate, const RecentBeats& recent);

// Above this a candidate is a slope rather than a wave.
constexpr double min_edge_monotonicity = 0.8;

// Whether context[at] is a slope that the signal does not come back from as soon as a QRS would.
bool is_lone_edge(Context context, std::size_t at);

// Whether the candidate lies below or above every QRS in frequency: a slow swing, or what is left
// of tones.
bool is_out_of_band(const Features& candidate);

bool is_wide(const Features& beat);

// Whether the beat is in a regular run of sure, smooth, wide beats that match each other. Such
// beats and their T waves leave no quiet stretch, so what the features take for noise is the ECG
// itself.
bool is_in_wide_rhythm(const Features& beat);

Features describe(Context context, std::size_t at, const RecentBeats& recent);

}  // namespace dosetrace::qrs
