// Target selection: which echo is the person, at the start, after motion, and as they settle.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "sonar/chest/clutter.hpp"
#include "sonar/chest/demodulator.hpp"
#include "sonar/chest/range_search.hpp"

namespace dosetrace::chest {

class Locator {
  public:
    explicit Locator(const Geometry& geometry) : geometry_(geometry), search_(geometry) {}

    // Finds someone who breathes or, after motion, the body of someone who did.
    std::optional<Lock> find(const Window& window, bool after_motion);

    // Notes that the lock that was last found is now being tracked.
    void accept(const Window& window, const Lock& lock);

    // Finds a better lock on the same person, or a lock on a likelier one.
    std::optional<Lock> improve(const Window& window, const Lock& lock);

    // Whether someone was followed and may still be there.
    bool has_someone() const { return has_someone_; }

    // The clutter from a few seconds before the last update, because slow motion is noticed late.
    const Clutter* clutter() const {
        return clutter_maps_.empty() ? nullptr : &clutter_maps_.front();
    }

  private:
    struct Candidate {
        std::int64_t bin;
        Arc arc;
        double evidence;
    };

    std::int64_t last_bin() const;
    std::vector<Candidate> candidates(const Window& window, std::int64_t last,
                                      const Clutter* known);
    std::optional<Candidate> find_breather(const Window& window);
    std::optional<Candidate> rival(const std::vector<Candidate>& all, const Lock& lock,
                                   bool moves) const;
    std::optional<Lock> refit(const Window& window, const Lock& old, const Candidate& peak);
    Lock lock_on(std::int64_t bin, const Arc& arc) const;
    void remember(const Window& window, const Lock& lock);

    Geometry geometry_;
    RangeSearch search_;
    bool has_someone_ = false;
    std::int64_t body_bin_ = 0;  // where they were last known to be

    // The tracked echo's evidence of being a chest, averaged while it moves, and the most that this
    // has been. Neither a pause nor a fading breath lowers the second.
    double evidence_ = 0;
    double best_evidence_ = 0;

    int updates_breathing_ = 0;
    int updates_elsewhere_ = 0;
    bool skips_update_ = false;
    std::deque<Clutter> clutter_maps_;
    bool new_posture_ = false;
};

}  // namespace dosetrace::chest
