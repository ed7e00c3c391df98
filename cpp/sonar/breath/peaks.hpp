// Breaths, by the amplitude and prominence rules of Nandakumar et al. (2019).
#pragma once

#include <deque>
#include <limits>
#include <optional>
#include <vector>

#include "sonar/breath/sample.hpp"

namespace dosetrace::breath {

struct Peak {
    double time_s;
    double depth;  // the rise to it from the trough before
};

// Finds the peaks that the trace rises to, and then falls from, by enough.
class Swings {
  public:
    std::optional<Peak> push(const Sample& sample, double min_rise, double min_fall);

    // The peak that only waits for its fall.
    const std::optional<Peak>& pending() const { return pending_; }

  private:
    double trough_ = std::numeric_limits<double>::infinity();
    std::optional<Peak> pending_;
};

// How deep this person's breaths were at first, and have been of late.
class Depths {
  public:
    Depths(const Rules& rules, double guess, double time_s);

    double baseline() const { return baseline_; }

    // Of late, within bounds that keep it from following a fading breath all the way down.
    double usual() const;

    void add(const Peak& breath);

    // Forgets the recent breaths, because the next ones are of this depth.
    void expect(double depth);

    // In a new posture the same breath moves the chest by another amount.
    void learn_again(double time_s);

  private:
    void update_by_epoch(const Peak& breath);

    Rules rules_;
    double baseline_;
    double first_baseline_ = 0;
    double learning_until_s_;
    bool learning_ = true;
    std::vector<double> learned_;
    std::deque<double> recent_;
    double usual_;
    double epoch_end_s_ = 0;
};

}  // namespace dosetrace::breath
