// From the scored candidates of one wrist or both to puffs, and to the chains that are cigarettes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "wrist/chain_finder.hpp"
#include "wrist/puff_picker.hpp"

namespace dosetrace::wrist {

struct FoundChain {
    double start_s;
    double end_s;
    double evidence;
    std::int64_t puffs_before;  // how many of the same call's puffs were found before it ended
};

struct Smoking {
    std::vector<Candidate> puffs;  // whose scores include the support of recent gestures
    std::vector<FoundChain> chains;
};

class SmokingFinder {
  public:
    SmokingFinder(double min_puff_score, ChainRules rules)
        : min_puff_score_(min_puff_score), chains_(rules) {}

    // Takes candidates in the order of their departures, with all that depart by `complete_s`.
    Smoking push(std::span<const Candidate> candidates, double complete_s);

  private:
    double min_puff_score_;
    Suppressor suppressor_;
    RecentGestures recent_;
    ChainFinder chains_;
};

}  // namespace dosetrace::wrist
