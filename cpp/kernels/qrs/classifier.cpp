#include "kernels/qrs/classifier.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/qrs/decision.hpp"
#include "kernels/qrs/peak_finder.hpp"

namespace dosetrace::qrs {
namespace {

constexpr double hop_s = 0.24;
constexpr double lead_s = 0.1;
constexpr double future_s = 1.68;

// A step goes back over at most this many stretches of about 1.3 s, the first of them ahead.
constexpr std::int64_t max_stretches = 4;
constexpr double past_s = 4.6;

// While there is no tone, one is sought after this many steps.
constexpr std::int64_t steps_between_tone_searches = 4;

// Most candidates are settled by the first few trees. The later ones change less, so the bound on
// a sum that is still open rises with each group.
constexpr std::size_t trees_in_a_group = 16;
constexpr double lowest_open_score = -5;
constexpr double rise_in_a_group = 0.125;
constexpr double highest_open_score = 6;

// Beats this sure vouch for one that matches them and is on time, whatever the trees make of it.
// It scores less than they did, so trees that keep objecting prevail after a few beats.
constexpr double vouching_score = 3;
constexpr double vouching_discount = 1.5;

// No noise stands out this far, so such a beat needs nothing to vouch for it.
constexpr double obvious_prominence = 3.3;

// A real beat is now and then a lone edge. Where more of them are, the signal is clipped drift.
constexpr double max_edge_share = 0.3;

double working_rate_hz(double fs) { return fs / static_cast<double>(decimation(fs)); }

double sum_of(std::span<const stats::Tree> trees, const Features& features) {
    const auto values = std::bit_cast<std::array<float, feature_count>>(features);
    double sum = 0;
    double lowest = lowest_open_score;
    while (!trees.empty() && sum >= lowest && sum <= highest_open_score) {
        lowest += rise_in_a_group;
        const std::size_t count = std::min(trees.size(), trees_in_a_group);
        for (const stats::Tree& tree : trees.first(count)) {
            const auto above = [&](std::size_t node) {
                return static_cast<std::size_t>(values[tree.features[node]] >
                                                tree.thresholds[node]);
            };
            const std::size_t first = above(0);
            const std::size_t second = (2 * first) + above(1 + first);
            sum += tree.leaves[(2 * second) + above(3 + second)];
        }
        trees = trees.subspan(count);
    }
    return sum;
}

template <class T>
void drop_first(std::vector<T>& values, std::size_t count) {
    values.erase(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace

Classifier::Classifier(double fs, const Loops& loops, Model model)
    : loops_(&loops),
      model_(model),
      rate_hz_(working_rate_hz(fs)),
      width_(decimation(fs)),
      hop_(std::lround(hop_s * rate_hz_)),
      lead_(std::lround(lead_s * rate_hz_)),
      future_(std::lround(future_s * rate_hz_)),
      finder_(rate_hz_, loops),
      recent_(loops) {}

std::int64_t Classifier::past(double fs) { return std::lround(past_s * working_rate_hz(fs)); }

std::span<const Verdict> Classifier::step(const History& ecg, std::int64_t now) {
    find_candidates(ecg, now + future_ - finder_.margin());
    verdicts_.clear();
    for (; judged_ < candidates_.size() && candidates_[judged_].index <= now + lead_; ++judged_) {
        judge(judged_);
    }
    // Dropping what is spent only now and then moves the rest less often.
    if (first_in_context_ >= 8) {
        drop_first(excerpts_, excerpts_.size() - (candidates_.size() - judged_));
        drop_first(candidates_, first_in_context_);
        judged_ -= first_in_context_;
        first_in_context_ = 0;
    }
    return verdicts_;
}

void Classifier::find_candidates(const History& ecg, std::int64_t end) {
    const std::int64_t stretch = finder_.max_count();
    if (end - found_until_ > max_stretches * stretch) {
        found_until_ = end - (max_stretches * stretch);
        recent_.resume(static_cast<double>(found_until_) / rate_hz_);
        candidates_.clear();
        excerpts_.clear();
        first_in_context_ = judged_ = 0;
    }
    const std::size_t known = candidates_.size();
    while (found_until_ < end) {
        const std::int64_t count = ((end - found_until_ - 1) % stretch) + 1;
        found_until_ += count;
        const bool seek_tones = found_until_ >= next_tone_search_;
        const bool has_tone =
            finder_.find(ecg, found_until_, count, seek_tones, candidates_, excerpts_);
        if (seek_tones && !has_tone) {
            next_tone_search_ = found_until_ + (steps_between_tone_searches * hop_);
        }
    }
    match_from(known);
}

void Classifier::match_from(std::size_t first) {
    for (std::size_t i = first; i < candidates_.size(); ++i) {
        candidates_[i].match =
            recent_.filter.match(excerpts_[excerpts_.size() + i - candidates_.size()]);
    }
}

void Classifier::judge(std::size_t at) {
    const Candidate& candidate = candidates_[at];
    while (candidate.time_s - candidates_[first_in_context_].time_s > context_s)
        ++first_in_context_;
    const auto context = Context(candidates_).subspan(first_in_context_);
    if (recent_.shapes.total() > 0 && candidate.time_s - recent_.waiting_since_s > max_pause_s) {
        recent_ = RecentBeats(*loops_);
        match_from(at);
    }
    if (candidate.time_s - recent_.last_s < refractory_s + between_samples_s) return;
    if (is_negligible(context, at - first_in_context_, recent_)) return;

    Verdict& verdict = verdicts_.emplace_back(
        Verdict{.sample = (candidate.index * width_) + (width_ / 2),
                .shift_s = candidate.match.shift * excerpt_step_s,
                .to_middle_s = candidate.to_middle_s,
                .features = describe(context, at - first_in_context_, recent_),
                .ecg_score = -std::numeric_limits<float>::infinity()});
    Features& features = verdict.features;
    double score = sum_of(model_.beat, features);
    const bool is_expected = is_as_expected(candidate, recent_);
    const bool is_obvious = is_expected && features.prominence > obvious_prominence;
    if (is_expected && recent_.score > vouching_score) {
        score = std::max(score, recent_.score - vouching_discount);
    }
    if (is_obvious) score = std::max(score, vouching_score);
    features.score = static_cast<float>(score);
    if (!(features.score > 0)) return;

    const double is_edge = is_lone_edge(context, at - first_in_context_) ? 1 : 0;
    recent_.edge_share += (is_edge - recent_.edge_share) / std::min(recent_.count + 1, 8.0);
    const bool is_drift =
        candidate.monotonicity > min_edge_monotonicity && recent_.edge_share > max_edge_share;
    if (!is_drift && !is_out_of_band(features)) {
        const bool is_sure = is_obvious || is_in_wide_rhythm(features);
        verdict.ecg_score =
            static_cast<float>(is_sure ? vouching_score : sum_of(model_.ecg, features));
    }
    const auto& bands = features.bands;
    recent_.add(
        candidate, excerpts_[excerpts_.size() + at - candidates_.size()],
        {.score = features.score,
         .over_noise = {bands[low].over_noise, bands[middle].over_noise, bands[high].over_noise},
         .prominence = features.prominence});
    match_from(at);
}

std::vector<Verdict> classify_all(std::span<const double> ecg, double fs, Model model) {
    const auto& loops = simd::active<Loops>();
    Classifier classifier(fs, loops, model);
    const std::int64_t count = std::ssize(ecg) / decimation(fs);
    History decimated(Classifier::past(fs), count + classifier.hop() + classifier.future(),
                      std::numeric_limits<double>::quiet_NaN());
    loops.decimate(ecg.data(), count, decimation(fs), decimated.extend(count));

    std::vector<Verdict> verdicts;
    for (std::int64_t now = 0; now < count + classifier.hop(); now += classifier.hop()) {
        std::ranges::copy(classifier.step(decimated, now), std::back_inserter(verdicts));
    }
    return verdicts;
}

}  // namespace dosetrace::qrs
