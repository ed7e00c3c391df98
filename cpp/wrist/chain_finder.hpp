// Finds a cigarette as the best chain of gestures, by their scores, their pace and their likeness.
//
// This is a local alignment, by dynamic programming: each gesture continues the earlier chain that
// gives it the most evidence, or starts a new one. A cigarette ends where its evidence peaks.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "wrist/candidate.hpp"

namespace dosetrace::wrist {

struct ChainRules {
    std::int64_t min_gestures;
    double min_evidence;
    double max_gap_s;
};

struct Chain {
    double start_s;
    double end_s;
    double evidence;
    std::int64_t gestures;
};

class ChainFinder {
  public:
    explicit ChainFinder(ChainRules rules) : rules_(rules) {}

    // Gestures come in order and do not overlap. Both calls append the chains that have ended.
    void add(const Candidate& gesture, std::vector<Chain>& out);
    // No later gesture arrives before `time_s`.
    void advance_to(double time_s, std::vector<Chain>& out);

  private:
    struct Node {
        Candidate gesture;
        Chain best;  // of those that end with the gesture
    };

    Chain best_ending_with(const Candidate& gesture) const;

    ChainRules rules_;
    std::deque<Node> nodes_;
    std::optional<Chain> peak_;  // of the cigarette under way
    double near_peak_s_ = 0;     // when a chain last came within `max_fall` of it
};

}  // namespace dosetrace::wrist
