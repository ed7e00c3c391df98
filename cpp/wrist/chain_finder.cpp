#include "wrist/chain_finder.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "wrist/likeness.hpp"

namespace dosetrace::wrist {
namespace {

// Evidence is in units of the score's log odds. The constants were chosen on real smokers, working
// days and meals, each scored by trees that were fitted without them. The optimum is flat.
constexpr double gesture_credit = 4.3;
// A touch of the face can be as clear as any puff, so a higher score adds nothing: it is the number
// and the likeness of the gestures that make a cigarette.
constexpr double max_score = 0;

// Real puffs start a median of 28 s apart, and bites and sips 12 s. So the pace that speaks most
// for smoking is slower than its median, and a quicker one costs more than a slower one. The
// spreads are those of the logarithm.
constexpr double best_pace_s = 40;
constexpr double quicker_spread = 0.45;
constexpr double slower_spread = 0.9;
// Only one real pause in fifty is longer than this, and puffs minutes apart are no cigarette.
constexpr double long_pause_s = 150;
constexpr double cost_per_long_s = 0.06;
constexpr double dissimilarity_cost = 1.3;
// The cigarette changes hands after one real puff in eight.
constexpr double hand_change_cost = 2;
// A chain cannot make a meal look slow by passing over bites in the same posture.
constexpr double skip_cost = 2.5;
constexpr double same_posture_g = 0.39;

// A cigarette goes on while its chain stays this near to its peak, up to the longest that one
// lasts.
constexpr double max_fall = 5;
constexpr double max_length_s = 1800;

double pace_cost(double apart_s) {
    const double slowness = std::log(apart_s / best_pace_s);
    const double deviation = slowness / (slowness < 0 ? quicker_spread : slower_spread);
    return (deviation * deviation / 2) + (cost_per_long_s * std::max(apart_s - long_pause_s, 0.0));
}

double link_cost(const Candidate& from, const Candidate& to) {
    if (from.wrist == to.wrist && !points_the_same_way(from, to)) {
        return std::numeric_limits<double>::infinity();
    }
    const double unlikeness = dissimilarity_cost * std::log1p(dissimilarity(from, to));
    return pace_cost(to.arrival_s - from.arrival_s) + unlikeness +
           (from.wrist == to.wrist ? 0 : hand_change_cost);
}

bool same_posture(const Candidate& a, const Candidate& b) {
    return a.wrist == b.wrist && a.forearm == b.forearm &&
           posture_difference(a, b).square() < same_posture_g * same_posture_g;
}

}  // namespace

void ChainFinder::add(const Candidate& gesture, std::vector<Chain>& out) {
    advance_to(gesture.arrival_s, out);
    // The gestures after a peak are kept, to be chained anew if the cigarette ends there.
    double kept_s = gesture.arrival_s - rules_.max_gap_s;
    if (peak_) kept_s = std::min(kept_s, peak_->end_s);
    while (!nodes_.empty() && nodes_.front().gesture.end_s < kept_s) nodes_.pop_front();

    const Chain chain = best_ending_with(gesture);
    nodes_.push_back({.gesture = gesture, .best = chain});
    if (chain.gestures >= rules_.min_gestures && chain.evidence >= rules_.min_evidence &&
        (!peak_ || chain.evidence > peak_->evidence)) {
        if (peak_ && chain.start_s > peak_->end_s) out.push_back(*peak_);
        peak_ = chain;
    }
    if (peak_ && chain.evidence >= peak_->evidence - max_fall) near_peak_s_ = chain.end_s;
}

void ChainFinder::advance_to(double time_s, std::vector<Chain>& out) {
    while (peak_) {
        const Chain ended = *peak_;
        if (time_s - near_peak_s_ <= rules_.max_gap_s && time_s - ended.start_s <= max_length_s)
            break;
        out.push_back(ended);
        peak_.reset();
        std::deque<Node> nodes;
        nodes.swap(nodes_);
        for (const Node& node : nodes) {
            if (node.gesture.arrival_s > ended.end_s) add(node.gesture, out);
        }
    }
}

Chain ChainFinder::best_ending_with(const Candidate& gesture) const {
    Chain best{.start_s = gesture.start_s, .end_s = 0, .evidence = 0, .gestures = 0};
    double skipped = 0;
    for (std::size_t i = nodes_.size(); i-- > 0;) {
        const Node& node = nodes_[i];
        if (gesture.arrival_s - node.gesture.end_s > rules_.max_gap_s) break;
        if (const double bound = node.best.evidence - skipped; bound > best.evidence) {
            const double evidence = bound - link_cost(node.gesture, gesture);
            if (evidence > best.evidence) {
                best = node.best;
                best.evidence = evidence;
            }
        }
        skipped += same_posture(node.gesture, gesture) ? skip_cost : 0;
    }
    return {.start_s = best.start_s,
            .end_s = gesture.end_s,
            .evidence = best.evidence + std::min(gesture.score, max_score) + gesture_credit,
            .gestures = best.gestures + 1};
}

}  // namespace dosetrace::wrist
