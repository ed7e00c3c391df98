// From scored candidates to distinct gestures, each with the evidence that it is a puff.
#pragma once

#include <deque>
#include <optional>

#include "wrist/candidate.hpp"

namespace dosetrace::wrist {

// A candidate under this score is nothing like a puff, and says nothing about others.
constexpr double min_score = -6;

// Non-maximum suppression, over both wrists.
class Suppressor {
  public:
    // Candidates come in the order of their departures.
    void add(const Candidate& candidate);

    // Gives the next candidate that beats all that touch it, if that is certain by now. Every
    // candidate that departs by `complete_s` has been added.
    std::optional<Candidate> next(double complete_s);

    // Once `next` has given nothing, no later result arrives before this time.
    static double settled_s(double complete_s);

  private:
    std::deque<Candidate> candidates_;
    std::size_t decided_ = 0;
};

// Judges a gesture against the recent ones in its posture: a weak one that repeats clear puffs is a
// puff, and the one sip that looks like a puff follows others that do not.
class RecentGestures {
  public:
    // Gives the gesture's score with their support, and remembers it.
    double supported_score(const Candidate& gesture);

  private:
    std::deque<Candidate> gestures_;
};

}  // namespace dosetrace::wrist
