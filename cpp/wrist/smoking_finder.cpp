#include "wrist/smoking_finder.hpp"

namespace dosetrace::wrist {

Smoking SmokingFinder::push(std::span<const Candidate> candidates, double complete_s) {
    Smoking out;
    std::vector<Chain> ended;
    const auto report_ended = [&] {
        for (const Chain& chain : ended) {
            out.chains.push_back({.start_s = chain.start_s,
                                  .end_s = chain.end_s,
                                  .evidence = chain.evidence,
                                  .puffs_before = std::ssize(out.puffs)});
        }
        ended.clear();
    };
    for (const Candidate& candidate : candidates) suppressor_.add(candidate);
    while (auto gesture = suppressor_.next(complete_s)) {
        chains_.add(*gesture, ended);
        report_ended();
        gesture->score = recent_.supported_score(*gesture);
        if (gesture->score > min_puff_score_) out.puffs.push_back(*gesture);
    }
    chains_.advance_to(Suppressor::settled_s(complete_s), ended);
    report_ended();
    return out;
}

}  // namespace dosetrace::wrist
