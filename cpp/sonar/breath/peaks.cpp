#include "sonar/breath/peaks.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "sonar/breath/median.hpp"

namespace dosetrace::breath {
namespace {

// A brief dip on the way up a deep breath does not end it.
constexpr double min_fall_share = 0.1;
constexpr double longest_pause_s = 1;

constexpr std::size_t recent_breaths = 5;
constexpr std::size_t fewest_learned = 3;
constexpr double min_usual_share = 0.4;
constexpr double min_baseline_share = 0.75;

// The paper updates from an epoch of over three breaths, leaving out those of twice the average.
constexpr double epoch_s = 30;

}  // namespace

std::optional<Peak> Swings::push(const Sample& sample, double min_rise, double min_fall) {
    const double rise = sample.value - trough_;
    if (pending_ && rise <= pending_->depth) {
        const bool pausing = sample.time_s - pending_->time_s < longest_pause_s;
        const double more = pausing ? min_fall_share * pending_->depth : 0;
        if (pending_->depth - rise <= std::max(min_fall, more)) return std::nullopt;
        trough_ = sample.value;
        return std::exchange(pending_, std::nullopt);
    }
    if (pending_ || rise > min_rise) pending_ = {.time_s = sample.time_s, .depth = rise};
    trough_ = std::min(trough_, sample.value);
    return std::nullopt;
}

Depths::Depths(const Rules& rules, double guess, double time_s)
    : rules_(rules), baseline_(guess), learning_until_s_(time_s + rules.baseline_s), usual_(guess) {
    expect(guess);
}

double Depths::usual() const {
    const double max_depth = rules_.paper ? 2 * baseline_ : baseline_;
    return std::clamp(usual_, min_usual_share * baseline_, max_depth);
}

void Depths::add(const Peak& breath) {
    if (learning_ && breath.time_s > learning_until_s_ && learned_.size() >= fewest_learned) {
        learning_ = false;
        if (first_baseline_ == 0) first_baseline_ = baseline_;
    }
    if (learning_) {
        learned_.push_back(breath.depth);
        const double depth = median(learned_);
        baseline_ = learned_.size() < fewest_learned ? std::min(depth, baseline_) : depth;
        if (first_baseline_ > 0) {
            baseline_ = std::clamp(baseline_, min_baseline_share * first_baseline_,
                                   first_baseline_ / min_baseline_share);
        }
    }
    if (rules_.paper) {
        update_by_epoch(breath);
        return;
    }
    recent_.push_back(breath.depth);
    if (recent_.size() > recent_breaths) recent_.pop_front();
    usual_ = median(recent_);
}

void Depths::update_by_epoch(const Peak& breath) {
    if (learning_) usual_ = baseline_;
    if (breath.time_s >= epoch_end_s_) {
        if (!learning_ && recent_.size() > 3) {
            const double sum = std::accumulate(recent_.begin(), recent_.end(), 0.0);
            usual_ = (usual() + (sum / static_cast<double>(recent_.size()))) / 2;
        }
        recent_.clear();
        epoch_end_s_ = breath.time_s + epoch_s;
    }
    if (breath.depth < 2 * usual()) recent_.push_back(breath.depth);
}

void Depths::expect(double depth) {
    recent_.assign(2, depth);
    usual_ = depth;
}

void Depths::learn_again(double time_s) {
    if (first_baseline_ == 0) first_baseline_ = baseline_;
    baseline_ = min_baseline_share * first_baseline_;
    learning_ = true;
    learning_until_s_ = time_s + rules_.baseline_s;
    learned_.clear();
    expect(std::min(usual_, baseline_));
}

}  // namespace dosetrace::breath
