#include "wrist/puff_picker.hpp"

#include <algorithm>

#include "wrist/candidate_finder.hpp"
#include "wrist/likeness.hpp"

namespace dosetrace::wrist {
namespace {

// Candidates this close share a movement, so only one of them can be a puff.
constexpr double touching_s = 0.55;
constexpr double max_stay_s = max_stay_steps / step_hz;

// The support is a mean of the recent gestures' scores beyond `neutral_score`, weighted by their
// likeness and shrunk towards 0 by `prior_weight`. These were chosen on real smokers' scores, each
// from trees that were fitted without that smoker.
constexpr double memory_s = 120;
constexpr double neutral_score = -3;
constexpr double max_opinion = 2;
constexpr double prior_weight = 0.5;
constexpr double support_gain = 1.5;
constexpr double likeness_scale = 5;
// A recent puff on the other wrist, or with the forearm the other way, counts against with this
// weight, and a gesture that follows one at once is more often a flick of the ash.
constexpr double conflict_weight = 0.1;
constexpr double min_pause_s = 5;
constexpr double haste_cost = 1.5;

bool touch(const Candidate& a, const Candidate& b) {
    return a.arrival_s < b.departure_s + touching_s && b.arrival_s < a.departure_s + touching_s;
}

}  // namespace

void Suppressor::add(const Candidate& candidate) {
    if (candidate.score > min_score) candidates_.push_back(candidate);
}

std::optional<Candidate> Suppressor::next(double complete_s) {
    while (decided_ < candidates_.size()) {
        const Candidate own = candidates_[decided_];
        const double last_rival_s = own.departure_s + touching_s + max_stay_s;
        if (last_rival_s > complete_s) break;
        for (; candidates_.front().departure_s < own.departure_s - touching_s - max_stay_s;
             --decided_) {
            candidates_.pop_front();
        }
        bool wins = true;
        for (std::size_t i = 0; wins && i < candidates_.size(); ++i) {
            const Candidate& other = candidates_[i];
            if (other.departure_s > last_rival_s) break;
            const bool better = i < decided_ ? other.score >= own.score : other.score > own.score;
            wins = !(better && touch(own, other));
        }
        ++decided_;
        if (wins) return own;
    }
    return std::nullopt;
}

double Suppressor::settled_s(double complete_s) {
    return complete_s - touching_s - (2 * max_stay_s);
}

double RecentGestures::supported_score(const Candidate& gesture) {
    while (!gestures_.empty() && gestures_.front().arrival_s < gesture.arrival_s - memory_s) {
        gestures_.pop_front();
    }
    double opinions = 0;
    double weights = prior_weight;
    bool is_hasty = false;
    for (const Candidate& earlier : gestures_) {
        const double opinion = std::clamp(earlier.score - neutral_score, -max_opinion, max_opinion);
        if (earlier.wrist == gesture.wrist && points_the_same_way(earlier, gesture)) {
            const double likeness = 1 / (1 + (dissimilarity(earlier, gesture) / likeness_scale));
            opinions += likeness * likeness * opinion;
            weights += likeness * likeness;
        } else if (opinion > 0) {
            opinions -= conflict_weight * opinion;
            weights += conflict_weight;
        }
        is_hasty |= opinion == max_opinion && gesture.arrival_s - earlier.departure_s < min_pause_s;
    }
    gestures_.push_back(gesture);
    return gesture.score + (support_gain * opinions / weights) - (is_hasty ? haste_cost : 0);
}

}  // namespace dosetrace::wrist
