// Which echo is the person: at first, after motion, and as they settle.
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
    explicit Locator(const Geometry& geometry) : geometry_(geometry), survey_(geometry) {}

    // Someone who breathes or, after motion, the body of someone who did.
    std::optional<Lock> find(const Window& window, bool after_motion);

    // The lock that was last found is being followed.
    void accept(const Window& window, const Lock& lock);

    // A better lock on the same person, or on one who has turned out to be nearer.
    std::optional<Lock> improve(const Window& window, const Lock& lock);

    // Whether someone was followed and may still be there.
    bool has_someone() const { return has_someone_; }

    // The room as it was a few seconds before the last look, because slow motion is noticed late.
    const Background* background() const {
        return backgrounds_.empty() ? nullptr : &backgrounds_.front();
    }

  private:
    std::optional<Lock> find_breather(const Window& window);
    std::optional<Lock> refit(const Window& window, const Lock& old, std::int64_t bin);
    Lock lock_on(std::int64_t bin, const Arc& arc) const;
    void remember(const Window& window, const Lock& lock);

    Geometry geometry_;
    Survey survey_;
    bool has_someone_ = false;
    int looks_breathing_ = 0;
    int looks_elsewhere_ = 0;
    std::deque<Background> backgrounds_;
    bool new_posture_ = false;
};

}  // namespace dosetrace::chest
