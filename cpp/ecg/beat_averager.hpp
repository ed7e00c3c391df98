// Beat averaging over a sliding window. Each step of the window keeps its own running sums, so a
// beat is added once, and a beat that has left the window leaves no rounding error in it.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "ecg/beat_segmenter.hpp"

namespace dosetrace::ecg {

constexpr std::int64_t steps_per_window = 6;

struct Window {
    double start_s;
    double end_s;
    double rr_s;
    std::int64_t beats;  // how many are in the mean
    // The rejected beats by Fault. Each is counted only in the first window that holds it.
    std::int64_t faults[fault_count];
};

struct Averages {
    std::vector<Window> windows;
    // A row of points for each window, with NaN where under two beats have a value.
    std::vector<double> means;
    // The plus-minus average: every other beat is negated, which leaves only the mean's noise.
    std::vector<double> noise;
};

struct Sums {
    explicit Sums(std::size_t points);
    void add(const Segment& segment, double weight, double sign);
    void add(const Sums& other);

    std::vector<double> weights;
    std::vector<double> values;
    std::vector<double> squares;
    std::vector<double> signed_weights;
    std::vector<double> signed_values;
};

class BeatAverager {
  public:
    BeatAverager(double fs, double window_s, bool paper);

    Averages push(std::span<const double> ecg);
    // A recording that is shorter than a window gives one.
    Averages flush();

  private:
    struct Member {
        Segment segment;
        double sign;
    };
    struct Step {
        Sums sums;
        std::vector<Member> members{};
        std::int64_t faults[fault_count]{};
    };

    void add(std::vector<Segment>& segments, double settled_s, Averages& out);
    void advance(double time_s, Averages& out);
    void emit(double end_s, Averages& out);
    std::vector<bool> outliers(const Sums& sums, std::span<const Member* const> members) const;

    BeatSegmenter segmenter_;
    double step_s_;
    bool paper_;
    std::size_t points_;
    std::deque<Step> steps_;  // the last is still being filled
    std::int64_t first_step_ = 0;
    double sign_ = 1;
};

}  // namespace dosetrace::ecg
