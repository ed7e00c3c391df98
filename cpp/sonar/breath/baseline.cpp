#include "sonar/breath/baseline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "sonar/breath/quantiles.hpp"

namespace dosetrace::breath {
namespace {

// An adult at rest, until the person's own breaths are known.
constexpr double resting_interval_s = 4;
constexpr double resting_width_s = 1.4;

constexpr std::size_t recent_breaths = 5;
constexpr std::size_t min_learned = 3;
// Where ripples outnumber the breaths, the baseline is still this share of the weighted median.
constexpr double min_weighted_share = 0.8;
constexpr double min_usual_share = 0.4;

constexpr double history_s = 300;
constexpr double deep_quantile = 0.9;

// The baseline rises towards a depth that has held for minutes. Since exercise deepens breathing
// too, it rises only to a share of that, and only so far above what was learned.
constexpr int spans = 4;
constexpr double lasting_span_s = 60;
constexpr double relearned_share = 0.6;
constexpr double max_raise = 1.5;
constexpr double min_share_of_recent = 0.15;  // so that a heartbeat stays small beside it
// No one breathes this much deeper for minutes, or for one. What was learned before was then not
// their breathing, and it is learned anew. A belt that is tugged at swings for less long.
constexpr double brief_span_s = 20;
constexpr double max_lasting_deepening = 5;
constexpr double max_deepening = 12;

// Quick breaths make up for shallow ones only so far, as the dead space takes ever more of each.
constexpr double max_rate_credit = 2;
// A breath of twice the shallow share is adequate however late it comes.
constexpr double min_rate_credit = 0.5;

// The paper updates from an epoch of over three breaths, leaving out those of twice the average.
constexpr double epoch_s = 30;

}  // namespace

Baseline::Baseline(const Rules& rules, double guess, double time_s)
    : rules_(rules),
      depth_(guess),
      interval_s_(resting_interval_s),
      learning_until_s_(time_s + rules.baseline_s),
      usual_depth_(guess),
      deep_depth_(guess),
      usual_width_s_(resting_width_s),
      usual_duty_(resting_width_s / resting_interval_s) {
    expect(guess);
}

double Baseline::usual_depth() const {
    return std::clamp(usual_depth_, min_usual_share * depth_, rules_.paper ? 2 * depth_ : depth_);
}

bool Baseline::ventilates(const Breath& breath) const {
    // Someone who breathed fast at first need not keep that up.
    const double needed_s = std::max(interval_s_, resting_interval_s);
    const double pace =
        (breath.interval_s < interval_s_ ? interval_s_ : needed_s) / breath.interval_s;
    const double credit = breath.interval_s < interval_s_ ? std::min(pace, max_rate_credit)
                                                          : std::clamp(pace, min_rate_credit, 1.0);
    return credit * breath.depth >= rules_.shallow_share * depth_;
}

void Baseline::add(const Breath& breath) {
    learning_ = learning_ && (breath.time_s <= learning_until_s_ || history_.size() < min_learned);
    history_.push_back(breath);
    while (!learning_ && history_.front().time_s < breath.time_s - history_s) history_.pop_front();

    if (breath.time_s > step_s_ + history_s) before_step_ = 0;

    const std::vector<Breath> recent(
        history_.end() - static_cast<std::ptrdiff_t>(std::min(history_.size(), recent_breaths)),
        history_.end());
    usual_gain_ = median(recent, &Breath::gain);
    std::vector<double> depths = column(history_, &Breath::depth);
    deep_depth_ = quantile_in_place(depths, deep_quantile);
    usual_width_s_ = median(history_, &Breath::width_s);
    usual_duty_ = median(history_, &Breath::duty);
    usual_ripple_ = median(recent, &Breath::ripple);
    if (!learning_) relearn_upward(recent);
    if (learning_ && history_.size() >= min_learned) {
        depth_ = std::max(median(history_, &Breath::depth),
                          min_weighted_share * weighted_median(history_, &Breath::depth));
        learned_depth_ = depth_;
        interval_s_ = median(history_, &Breath::interval_s);
    }

    if (rules_.paper) {
        update_by_epoch(breath);
        return;
    }
    recent_depths_.push_back(breath.depth);
    if (recent_depths_.size() > recent_breaths) recent_depths_.pop_front();
    usual_depth_ = median(recent_depths_);
}

double Baseline::lowest_depth(double until_s, double span_s) const {
    double depth = std::numeric_limits<double>::infinity();
    auto end = std::ranges::upper_bound(history_, until_s, {}, &Breath::time_s);
    for (int span = 1; span <= spans; ++span) {
        const auto begin =
            std::ranges::lower_bound(history_, until_s - (span_s * span), {}, &Breath::time_s);
        if (end - begin >= static_cast<std::ptrdiff_t>(min_learned)) {
            depth =
                std::min(depth, weighted_median(std::ranges::subrange(begin, end), &Breath::depth));
        }
        end = begin;
    }
    return depth;
}

void Baseline::relearn_upward(const std::vector<Breath>& recent) {
    const double time_s = recent.back().time_s;
    const double latest = median(recent, &Breath::depth);
    const auto held_for = [&](double span_s) {
        const bool long_enough = time_s - history_.front().time_s >= spans * span_s;
        return long_enough && latest > depth_ ? std::min(lowest_depth(time_s, span_s), latest) : 0;
    };
    const double depth = held_for(brief_span_s);
    const double lasting = held_for(lasting_span_s);
    if (depth > max_deepening * learned_depth_ ||
        lasting > max_lasting_deepening * learned_depth_) {
        history_.assign(recent.begin(), recent.end());
        learning_ = true;
        learning_until_s_ = time_s + rules_.baseline_s;
    } else {
        depth_ = std::max({depth_, min_share_of_recent * depth,
                           std::min(relearned_share * lasting, max_raise * learned_depth_)});
    }
}

void Baseline::update_by_epoch(const Breath& breath) {
    if (learning_) usual_depth_ = depth_;
    if (breath.time_s >= epoch_end_s_) {
        if (!learning_ && recent_depths_.size() > 3) {
            const double sum = std::accumulate(recent_depths_.begin(), recent_depths_.end(), 0.0);
            usual_depth_ = (usual_depth() + (sum / static_cast<double>(recent_depths_.size()))) / 2;
        }
        recent_depths_.clear();
        epoch_end_s_ = breath.time_s + epoch_s;
    }
    if (breath.depth < 2 * usual_depth()) recent_depths_.push_back(breath.depth);
}

void Baseline::expect(double depth) {
    recent_depths_.assign(2, depth);
    usual_depth_ = depth;
}

void Baseline::rescale(double factor, double after_s) {
    before_step_ = deep_depth();
    step_s_ = after_s;
    depth_ *= factor;
    learned_depth_ *= factor;
    usual_ripple_ *= factor;
    for (Breath& breath : history_) {
        if (breath.time_s > after_s) break;
        breath.depth *= factor;
        breath.ripple *= factor;
    }
}

}  // namespace dosetrace::breath
