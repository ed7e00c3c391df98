// Target selection: which echo is the person, at the start, after motion, and as they settle.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>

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

    // Finds a better lock on the same person, or a lock on a nearer one.
    std::optional<Lock> improve(const Window& window, const Lock& lock);

    // Whether someone was followed and may still be there.
    bool has_someone() const { return has_someone_; }

    // The clutter from a few seconds before the last update, because slow motion is noticed late.
    const Clutter* clutter() const {
        return clutter_maps_.empty() ? nullptr : &clutter_maps_.front();
    }

  private:
    std::optional<Lock> find_breather(const Window& window);
    std::optional<Lock> refit(const Window& window, const Lock& old, std::int64_t bin);
    Lock lock_on(std::int64_t bin, const Arc& arc) const;
    void remember(const Window& window, const Lock& lock);

    Geometry geometry_;
    RangeSearch search_;
    bool has_someone_ = false;
    int updates_breathing_ = 0;
    int updates_elsewhere_ = 0;
    std::deque<Clutter> clutter_maps_;
    bool new_posture_ = false;
};

}  // namespace dosetrace::chest
