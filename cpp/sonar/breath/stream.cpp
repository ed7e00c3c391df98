#include "sonar/breath/stream.hpp"

#include <algorithm>

#include "sonar/breath/median.hpp"

namespace dosetrace::breath {
namespace {

constexpr double first_look_s = 10;
constexpr double longest_wait_s = 30;

// Before the first breath, most of an apnea's time within this share of its depth is no signal.
constexpr double flat_share = 0.15;
constexpr double flat_stretch = 0.8;

// In standard deviations of the noise: the first breath's depth, and the baseline.
constexpr double first_breath_noise = 12;
constexpr double baseline_noise = 8;

// After this long without a sign of the person, it may be someone else.
constexpr double absence_s = 60;

template <class Iterator>
double swing(const Iterator& first, const Iterator& last) {
    const auto [low, high] = std::ranges::minmax_element(first, last, {}, &Sample::value);
    return high->value - low->value;
}

// The median swing of its stretches of about 4 s, which a jolt at the start does not spoil.
double guess_depth(const std::deque<Sample>& samples, double step_s) {
    const std::int64_t count = std::ssize(samples);
    const auto stretch = std::clamp<std::int64_t>(static_cast<std::int64_t>(4 / step_s), 1, count);
    std::vector<double> swings;
    for (std::int64_t start = 0; start + stretch <= count; start += (stretch + 1) / 2) {
        swings.push_back(swing(samples.begin() + start, samples.begin() + start + stretch));
    }
    return std::max(median(swings), swing(samples.begin(), samples.end()) / 4);
}

std::optional<Peak> first_peak(const std::deque<Sample>& samples, double min_rise) {
    Swings swings;
    for (const Sample& sample : samples) {
        if (const auto peak = swings.push(sample, min_rise, min_rise / 2)) return peak;
    }
    return std::nullopt;
}

}  // namespace

Stream::Stream(double fs, const Rules& rules, double min_depth)
    : rules_(rules), min_depth_(min_depth), smoother_(fs) {}

void Stream::push(std::span<const double> values, std::span<const View> views, Findings& out) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        out.input = inputs_++;
        smoother_.push(values[i], views.empty() ? View::seen : views[i], smoothed_);
        if (!smoothed_.empty()) take_smoothed(out);
    }
}

void Stream::flush(double end_s, Findings& out) {
    out.input = inputs_;
    smoother_.flush(smoothed_);
    take_smoothed(out);
    look_for_first_breath(true, out);
    if (judge_) judge_->interrupt(end_s, View::missing, out);
    if (usable_ == 0 && end_s > 0 && !motion_.open() && !no_signal_.open()) {
        const View why = blind_since_s_ ? view_ : View::missing;
        no_signal_.begin(blind_since_s_.value_or(0), static_cast<double>(why), out);
    }
    if (usable_ == 0 && !unobserved_.open()) unobserved_.begin(0, 0, out);
    if (!unobserved_.open()) tail_s_ = end_s - (last_present_s_ + smoother_.step_s());
    unobserved_.end(end_s, out);
    motion_.end(end_s, out);
    no_signal_.end(end_s, out);
}

void Stream::take_smoothed(Findings& out) {
    for (const Sample& sample : smoothed_) take(sample, out);
    smoothed_.clear();
}

void Stream::take(const Sample& sample, Findings& out) {
    if (sample.view != View::seen) {
        look_for_first_breath(true, out);
        miss(sample.time_s, sample.view, out);
    } else if (!proven_) {
        if (waiting_.empty()) next_look_s_ = sample.time_s + first_look_s;
        waiting_.push_back(sample);
        if (sample.time_s < next_look_s_) return;
        next_look_s_ += 1;
        look_for_first_breath(false, out);
    } else if (judge_ && baseline_noise * sample.noise <= judge_->baseline()) {
        see(sample, out);
    } else {
        miss(sample.time_s, View::noisy, out);
    }
}

void Stream::look_for_first_breath(bool last_chance, Findings& out) {
    if (waiting_.empty()) return;
    const Sample last = waiting_.back();
    const double guess = guess_depth(waiting_, smoother_.step_s());
    const auto peak = first_peak(waiting_, std::max({rules_.least_amplitude * guess, min_depth_,
                                                     first_breath_noise * last.noise}));
    const double keep_s = last_chance ? last.time_s + 1 : last.time_s - longest_wait_s;
    const double from_s = peak ? flat_until(*peak) : keep_s;
    for (; !waiting_.empty() && waiting_.front().time_s < from_s; waiting_.pop_front()) {
        miss(waiting_.front().time_s, doubted_ ? View::unsure : View::flat, out);
    }
    if (!peak) return;
    proven_ = true;
    if (!judge_) judge_.emplace(rules_, guess, waiting_.front().time_s);
    for (const Sample& sample : waiting_) see(sample, out);
    waiting_.clear();
}

double Stream::flat_until(const Peak& peak) const {
    const auto span =
        static_cast<std::int64_t>(flat_stretch * rules_.apnea_s / smoother_.step_s()) + 1;
    double until_s = 0;
    for (auto first = waiting_.begin(); waiting_.end() - first > span; ++first) {
        if (first[span].time_s > peak.time_s) break;
        if (swing(first, first + span) < flat_share * peak.depth) until_s = first[span / 2].time_s;
    }
    return until_s;
}

void Stream::see(const Sample& sample, Findings& out) {
    unobserved_.end(sample.time_s, out);
    motion_.end(sample.time_s, out);
    no_signal_.end(sample.time_s, out);
    blind_since_s_.reset();
    view_ = View::seen;
    doubted_ = false;
    last_present_s_ = sample.time_s;
    ++usable_;
    const std::size_t first = out.breaths_s.size();
    if (judge_) judge_->push(sample, out);
    for (double& time_s : std::span(out.breaths_s).subspan(first)) time_s += smoother_.centre_s();
}

void Stream::miss(double time_s, View why, Findings& out) {
    if (!unobserved_.open()) unobserved_.begin(time_s, 0, out);
    if (judge_) judge_->interrupt(time_s, why, out);
    if (why == View::motion) last_present_s_ = time_s;
    if (time_s - last_present_s_ > absence_s) judge_.reset();
    if (why == View::nobody || why == View::unsure || !judge_) proven_ = false;
    if (why == View::nobody || why == View::unsure) doubted_ = why == View::unsure;

    if (why != view_) view_since_s_ = time_s;
    view_ = why;
    if (why == View::motion) {
        no_signal_.end(time_s, out);
        blind_since_s_.reset();
        if (!motion_.open()) motion_.begin(time_s, 0, out);
        return;
    }
    motion_.end(time_s, out);
    if (!blind_since_s_) blind_since_s_ = time_s;

    // The moment that a recording takes to start is no event, and nor is a flicker of the reason.
    const auto reason = static_cast<double>(why);
    const double lasted_s = time_s + smoother_.step_s() - view_since_s_;
    if (!no_signal_.open() && time_s + smoother_.step_s() - *blind_since_s_ > longest_bridge_s) {
        no_signal_.begin(*blind_since_s_, reason, out);
    } else if (no_signal_.open() && no_signal_.detail() != reason && lasted_s > longest_bridge_s) {
        no_signal_.end(view_since_s_, out);
        no_signal_.begin(view_since_s_, reason, out);
    }
}

}  // namespace dosetrace::breath
