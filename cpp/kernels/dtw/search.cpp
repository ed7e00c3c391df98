#include "kernels/dtw/search.hpp"

#include <cmath>

namespace dosetrace::dtw {
namespace {

constexpr std::int64_t chunk_samples = 8192;

// Non-maximum suppression: two matches are one occurrence if they share over half of the shorter.
// Forbidding all overlap would lose every second one of back-to-back occurrences.
bool same_occurrence(const Match& earlier, const Match& later) {
    const std::int64_t shorter = std::min(earlier.stop - earlier.start, later.stop - later.start);
    return 2 * (earlier.stop - later.start) > shorter;
}

}  // namespace

Search::Search(const Series<double>& pattern, double max_distance)
    : pattern_(pattern.values, pattern.values + (pattern.length * pattern.channels)),
      rows_(pattern.length),
      channels_(pattern.channels),
      max_distance_(max_distance),
      column_costs_(rows_, unreachable<double>),
      column_starts_(rows_),
      starts_(3 * (rows_ + (2 * margin))) {}

void Search::push(std::span<const double> values, std::vector<Match>& out) {
    while (!values.empty()) {
        const auto chunk =
            values.first(std::min<std::int64_t>(std::ssize(values), chunk_samples * channels_));
        const auto gap = std::ranges::find_if(chunk, [](double x) { return !std::isfinite(x); });
        const std::int64_t length = (gap - chunk.begin()) / channels_;
        if (length > 0) {
            extend({.values = chunk.data(), .length = length, .channels = channels_}, out);
        } else {
            interrupt(out);
        }
        seen_ += std::max<std::int64_t>(length, 1);
        values = values.subspan(std::max<std::int64_t>(length, 1) * channels_);
    }
    if (!reported_ && !can_be_beaten()) report(out);
}

void Search::interrupt(std::vector<Match>& out) {
    report(out);
    if (column_costs_[0] < unreachable<double>)
        std::ranges::fill(column_costs_, unreachable<double>);
}

void Search::extend(const Series<double>& chunk, std::vector<Match>& out) {
    end_costs_.resize(chunk.length);
    end_starts_.resize(chunk.length);
    const std::int64_t diagonal = rows_ + (2 * margin);
    double* starts = starts_.data() + margin;
    const Series<double> pattern{.values = pattern_.data(), .length = rows_, .channels = channels_};
    OpenWavefront open{.wave = store_.wave(pattern, chunk, {.below = no_band, .above = no_band}),
                       .starts = {starts, starts + diagonal, starts + (2 * diagonal)},
                       .origin = static_cast<double>(seen_),
                       .column_costs = column_costs_.data(),
                       .column_starts = column_starts_.data(),
                       .end_costs = end_costs_.data(),
                       .end_starts = end_starts_.data()};
    simd::active<AllLoops>().search(open);
    for (std::int64_t j = 0; j < chunk.length; ++j) {
        const double distance = std::sqrt(end_costs_[j]);
        if (distance > max_distance_) continue;
        consider({.start = static_cast<std::int64_t>(end_starts_[j]),
                  .stop = seen_ + j + 1,
                  .distance = distance},
                 out);
    }
}

void Search::consider(const Match& match, std::vector<Match>& out) {
    if (same_occurrence(before_, match)) return;
    if (!same_occurrence(held_, match)) {
        report(out);
        before_ = std::exchange(held_, match);
        reported_ = false;
    } else if (match.distance < held_.distance) {
        held_ = match;
    }
}

bool Search::can_be_beaten() const {
    for (std::int64_t i = 0; i < rows_; ++i) {
        const bool overlaps = column_starts_[i] < static_cast<double>(held_.stop);
        if (overlaps && std::sqrt(column_costs_[i]) < held_.distance) return true;
    }
    return false;
}

void Search::report(std::vector<Match>& out) {
    if (!std::exchange(reported_, true)) out.push_back(held_);
}

}  // namespace dosetrace::dtw
