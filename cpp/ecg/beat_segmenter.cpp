#include "ecg/beat_segmenter.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace dosetrace::ecg {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

constexpr double max_rr_s = 2;
constexpr double min_snr = 1.6;
// A QRS complex lies within this of its beat.
constexpr double qrs_reach_s = 0.1;
constexpr double peak_reach_s = 0.06;
constexpr double peak_smoothing_s = 0.005;
constexpr double polarity_memory = 0.8;
// The other deflection takes over once it is a third larger.
constexpr double polarity_margin = 0.15;
// The square of a smaller value cannot overflow.
constexpr double largest = 1e100;

std::int64_t taps_for(double step) { return std::max<std::int64_t>(std::llround(step), 1); }

bool within(double rr_s, double min_bpm, double max_bpm) {
    return rr_s * min_bpm <= 60 && rr_s * max_bpm >= 60;
}

}  // namespace

BeatSegmenter::BeatSegmenter(double fs, bool by_phase)
    : fs_(fs), by_phase_(by_phase), detector_(fs), previous_(-infinity) {}

void BeatSegmenter::push(std::span<const double> ecg, std::vector<Segment>& out) {
    const auto kept_from = static_cast<std::int64_t>((settled_s() - max_rr_s) * fs_);
    if (kept_from - first_ > std::ssize(samples_) / 2) {
        samples_.erase(samples_.begin(), samples_.begin() + (kept_from - first_));
        first_ = kept_from;
    }
    samples_.insert(samples_.end(), ecg.begin(), ecg.end());
    qrs::Beats beats;
    detector_.push(ecg, beats);
    take(beats, false, out);
}

void BeatSegmenter::flush(std::vector<Segment>& out) {
    qrs::Beats beats;
    detector_.flush(beats);
    take(beats, true, out);
}

double BeatSegmenter::settled_s() const {
    const double detected_s = duration_s() - qrs::latency_s;
    return waiting_.empty() ? detected_s
                            : std::min(static_cast<double>(waiting_[0].sample) / fs_, detected_s);
}

void BeatSegmenter::take(const qrs::Beats& beats, bool last, std::vector<Segment>& out) {
    for (std::size_t i = 0; i < beats.sample.size(); ++i) {
        waiting_.push_back({.sample = beats.sample[i], .snr = beats.snr[i]});
    }
    for (; !waiting_.empty(); waiting_.pop_front()) {
        const double time_s = static_cast<double>(waiting_[0].sample) / fs_;
        if (!last && duration_s() <= time_s + max_rr_s + qrs::latency_s) break;
        const auto sample = static_cast<double>(waiting_[0].sample);
        const double next =
            waiting_.size() > 1 ? static_cast<double>(waiting_[1].sample) : infinity;
        const auto known = [&](double rr) { return rr <= max_rr_s * fs_ ? rr : infinity; };
        out.push_back(cut(waiting_[0], known(sample - previous_), known(next - sample)));
        previous_ = sample;
    }
}

Segment BeatSegmenter::cut(Beat beat, double before, double after) {
    const double before_s = before / fs_;
    const double after_s = after / fs_;
    Segment segment{.time_s = static_cast<double>(beat.sample) / fs_};
    const auto fail = [&](Fault fault) {
        return Segment{.time_s = segment.time_s, .fault = fault};
    };
    std::vector<double>& values = segment.values;
    std::span<double> needed;
    if (by_phase_) {
        if (!within(before_s, 50, 150) || !within(after_s, 50, 150)) return fail(Fault::rate);
        values.resize(phase_points);
        needed = values;
        const auto peak = static_cast<double>(beat.sample);
        const double step = before / phase_points;
        resample(peak - (phase_r_point * step), step, taps_for(step), needed.first(phase_r_point));
        const double later_step = after / phase_points;
        resample(peak, later_step, taps_for(later_step), needed.subspan(phase_r_point));
        segment.rr_s = (before_s + after_s) / 2;
    } else {
        segment.rr_s = before_s < infinity ? before_s : after_s;
        if (!within(segment.rr_s, 30, 220)) return fail(Fault::rate);
        if (beat.snr < min_snr) return fail(Fault::noise);
        values.assign(time_points, nan);
        const auto points = [](double duration_s) { return std::llround(duration_s * time_hz); };
        const auto own = [&](double rr_s) {
            return points(std::clamp(rr_s - qrs_reach_s, .1, 1.));
        };
        const std::int64_t start = std::max<std::int64_t>(time_r_point - own(before_s), 0);
        const std::int64_t stop = std::min<std::int64_t>(time_r_point + own(after_s), time_points);
        const double step = fs_ / time_hz;
        resample(peak_of(beat.sample) + (static_cast<double>(start - time_r_point) * step), step,
                 taps_for(step), std::span(values).subspan(start, stop - start));
        const std::int64_t reach = points(peak_reach_s);
        needed = std::span(values).subspan(time_r_point - reach, 2 * reach);
    }
    const double level =
        std::accumulate(needed.begin(), needed.end(), 0.0) / static_cast<double>(needed.size());
    if (!(std::abs(level) < largest)) return fail(Fault::gap);
    segment.weights.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        const bool present = std::abs(values[i]) < largest;
        segment.weights[i] = present ? 1 : 0;
        values[i] = present ? values[i] - level : 0;
    }
    return segment;
}

// Where R and S are about equally large, the detector alternates between them. This keeps to one of
// them, and locates it to a fraction of a sample.
double BeatSegmenter::peak_of(std::int64_t sample) {
    const std::int64_t reach = std::llround(peak_reach_s * fs_);
    const std::int64_t radius = std::llround(peak_smoothing_s * fs_);
    around_.resize((2 * reach) + 3);
    resample(static_cast<double>(sample - reach - 1), 1, (2 * radius) + 1, around_);
    const double level =
        std::reduce(around_.begin(), around_.end()) / static_cast<double>(around_.size());
    if (!(std::abs(level) < largest)) return static_cast<double>(sample);

    const auto [lowest, highest] = std::minmax_element(around_.begin() + 1, around_.end() - 1);
    const double ends = (around_.front() + around_.back() + level) / 3;
    const double lead = (*highest + *lowest - (2 * ends)) / (*highest - *lowest);
    if (std::isfinite(lead))
        lead_ = polarity_ == 0 ? lead : std::lerp(lead, lead_, polarity_memory);
    if (polarity_ == 0 || polarity_ * lead_ < -polarity_margin) polarity_ = lead_ < 0 ? -1 : 1;

    const auto peak = polarity_ < 0 ? lowest : highest;
    const double shift = (peak[1] - peak[-1]) / (2 * ((2 * *peak) - peak[-1] - peak[1]));
    return static_cast<double>(sample - reach - 1 + (peak - around_.begin())) +
           (std::abs(shift) <= 0.5 ? shift : 0);
}

// Each point is the mean of `taps` samples, interpolated linearly.
void BeatSegmenter::resample(double start, double step, std::int64_t taps,
                             std::span<double> out) const {
    const double share = 1 / static_cast<double>(taps);
    // Positions are counted from a whole sample, so that they stay exact in a long stream.
    const double origin = std::floor(start) - static_cast<double>(taps);
    const double offset = start - origin - (static_cast<double>(taps - 1) / 2);
    const std::int64_t base = static_cast<std::int64_t>(origin) - first_;
    for (std::size_t point = 0; point < out.size(); ++point) {
        const double position = offset + (static_cast<double>(point) * step);
        const auto whole = static_cast<std::int64_t>(position);
        const std::int64_t index = base + whole;
        if (index < 0 || index + taps >= std::ssize(samples_)) {
            out[point] = nan;
            continue;
        }
        const double* from = &samples_[index];
        const double sum = std::accumulate(from + 1, from + taps, *from);
        out[point] =
            share * (sum + ((position - static_cast<double>(whole)) * (from[taps] - *from)));
    }
}

}  // namespace dosetrace::ecg
