// Finds where a wrist stays for a few seconds with the forearm far from level.
//
// The samples are averaged into steps, and the steps divided into holds of one posture. A visit is
// one hold, or up to three in a row that differ little, so visits overlap and Python chooses.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "wrist/gesture.hpp"
#include "wrist/history.hpp"

namespace dosetrace::visits {

constexpr std::int64_t longest_steps = 100;
// A visit is given so many steps after its departure, in the order of those.
constexpr std::int64_t lag_steps = 80;
static_assert(lag_steps >= steps_after && steps_before + longest_steps + lag_steps < Trail::length);

class Finder {
  public:
    // Takes the first three of `columns`.
    Finder(double fs, std::int64_t columns);

    std::vector<Visit> push(std::span<const double> values);
    std::vector<Visit> flush();

    // Every visit that arrives before this has been given.
    double settled_s() const;

  private:
    struct Hold {
        std::int64_t start;
        std::int64_t stop;
        Vector posture;
    };

    void end_step(std::vector<Visit>& out);
    void add(Vector step, std::vector<Visit>& out);
    void end_hold(std::int64_t stop);

    double rows_per_step_;
    std::int64_t columns_;
    std::int64_t rows_ = 0;
    std::int64_t step_end_;
    Vector step_sum_;
    double step_count_ = 0;
    std::int64_t missed_steps_ = 0;

    Trail trail_;
    std::int64_t hold_start_ = 0;
    Vector hold_sum_ = absent;
    std::deque<Hold> holds_;
    std::deque<Hold> due_;
};

}  // namespace dosetrace::visits
