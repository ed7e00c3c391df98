#include "kernels/qrs/recent_beats.hpp"

#include <cmath>

namespace dosetrace::qrs {
namespace {

constexpr double max_count = 24;
constexpr double expected_interval_weight = 8;

// So many beats in a row that are unlike the template show that the ECG has changed, or that the
// template was an artefact's.
constexpr double min_likeness = 0.35;
constexpr int max_unlike = 3;

// A missed beat lengthens an interval by no more than half.
constexpr double max_interval_ratio = 1.5;

// A beat that is less like the template than this cannot be aligned with it.
constexpr double min_correlation_to_align = 0.5;

// The weight of a beat, which is a half at odds of 20 to 1.
double certainty(double score) { return 1 / (1 + std::exp(3 - score)); }

// A beat's weight grows with the square of its height over the noise, so that what was learned from
// a clean ECG outlasts minutes of noise. One that towers over the recent beats, or is among the
// first, may be an artefact, and gains less.
double precision(double prominence, const RecentBeats& recent) {
    constexpr double clean_prominence = 3.8;
    if (recent.count > 0) prominence = std::min(prominence, recent.prominence);
    const double limit = std::min(recent.count + 0.25, 4.0);
    return std::clamp(std::exp(2 * (prominence - clean_prominence)), 0.05, limit);
}

void follow(double& mean, double value, double share) { mean += share * (value - mean); }

// Takes in the interval that `beat` ends, and its match with the beats before it.
void add_interval(RecentBeats& recent, const Candidate& beat, double weight) {
    const double interval_s = recent.last_interval_s = beat.time_s - recent.last_s;
    const double count = recent.count;
    const double share = 1 / std::min(count, 8.0);
    if (count > 1) {
        follow(recent.irregularity, std::abs(std::log(interval_s / recent.interval_s)), share);
    }
    const double limit_s = count > 1 ? max_interval_ratio * recent.interval_s : max_pause_s;
    follow(recent.interval_s, std::min(interval_s, limit_s), 1 / std::min(count, 4.0));
    follow(recent.correlation, beat.match.correlation, share);
    follow(recent.lasting_snr, std::log(std::max(beat.match.snr, 1.0)), 1 / count);

    if (recent.intervals.total() == 0) {
        follow(recent.usual_interval_s, interval_s, recent.intervals.add(weight));
        return;
    }
    const double usual_s = recent.usual_interval_s;
    const double usual_share = recent.intervals.add(weight);
    follow(recent.usual_irregularity, std::abs(std::log(interval_s / usual_s)), usual_share);
    follow(recent.usual_interval_s, std::min(interval_s, max_interval_ratio * usual_s),
           usual_share);
}

}  // namespace

void RecentBeats::resume(double time_s) {
    waiting_since_s = time_s;
    count = irregularity = correlation = lasting_snr = 0;
}

void RecentBeats::expect_interval(double expected_s) {
    usual_interval_s = expected_s;
    intervals.add(expected_interval_weight);
}

void RecentBeats::add(const Candidate& beat, const Excerpt& excerpt, const Clarity& clarity) {
    const double weight = certainty(clarity.score) * precision(clarity.prominence, *this);
    // Ectopic beats count little, so that the template is of one kind of beat.
    const double likeness = shapes.total() > 0 ? std::max(beat.match.likeness, min_likeness) : 1;
    const double shape_weight = weight * likeness * likeness;
    const double interval_weight = std::min(weight, 1.0) * certainty(last_score);
    unlike = beat.match.likeness < min_likeness ? unlike + 1 : 0;
    if (unlike >= max_unlike) {
        shapes.reduce_to(shape_weight);
        intervals.reduce_to(interval_weight);
    }
    if (count > 0) add_interval(*this, beat, interval_weight);
    last_height = beat.height;
    last_s = waiting_since_s = beat.time_s;
    last_score = clarity.score;

    count = std::min(count + 1, max_count);
    const double share = 1 / std::min(count, 5.0);
    follow(score, clarity.score, share);
    follow(prominence, clarity.prominence, share);
    follow(lasting_score, clarity.score, 1 / count);
    follow(lasting_prominence, clarity.prominence, 1 / count);

    const double shape_share = shapes.add(shape_weight);
    PerBand noise;
    for (std::size_t band = 0; band < band_count; ++band) {
        follow(over_noise[band], clarity.over_noise[band], share);
        follow(height[band], beat.height[band], shape_share);
        noise[band] = beat.height[band] - clarity.over_noise[band];
    }
    const bool aligns = beat.match.correlation > min_correlation_to_align;
    filter.learn(excerpt, aligns ? beat.match.shift : 0, beat.amplitude[middle], shape_share);
    filter.tune(std::exp(height[middle]), noise);
}

}  // namespace dosetrace::qrs
