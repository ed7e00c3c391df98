// The mean period of a sliding window. Each step of the window keeps its own running sums, so a
// period is added once, and nothing that has left the window leaves a rounding error in it.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "ecg/beat_segmenter.hpp"

namespace dosetrace::periods {

constexpr std::int64_t steps_per_window = 6;

struct Window {
    double start_s;
    double end_s;
    double rr_s;
    std::int64_t periods;  // in the mean
    // The periods that were left out, of those that no earlier window has had.
    std::int64_t rate;
    std::int64_t gap;
    std::int64_t noise;
    std::int64_t outlier;
};

struct Averages {
    std::vector<Window> windows;
    // A row of points for each window, with NaN where under two periods have a value.
    std::vector<double> means;
    // Every other period is negated in these, which leaves noise as large as that of the mean.
    std::vector<double> residues;
};

struct Sums {
    explicit Sums(std::size_t points);
    void add(const Period& period, double times, double sign);
    void add(const Sums& other);

    std::vector<double> weights;
    std::vector<double> values;
    std::vector<double> squares;
    std::vector<double> signed_weights;
    std::vector<double> signed_values;
};

class Averager {
  public:
    Averager(double fs, double window_s, bool paper);

    Averages push(std::span<const double> ecg);
    // A recording that is shorter than a window gives one.
    Averages flush();

  private:
    struct Member {
        Period period;
        double sign;
    };
    struct Step {
        Sums sums;
        std::vector<Member> members{};
        std::int64_t faults[4]{};
    };

    void add(std::vector<Period>& periods, double settled_s, Averages& out);
    void advance(double time_s, Averages& out);
    void give(double end_s, Averages& out);
    std::vector<bool> outliers(const Sums& sums, std::span<const Member* const> members) const;

    Cutter cutter_;
    double step_s_;
    bool paper_;
    std::size_t points_;
    std::deque<Step> steps_;  // the last is still being filled
    std::int64_t first_step_ = 0;
    double sign_ = 1;
};

}  // namespace dosetrace::periods
