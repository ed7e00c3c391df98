// The breathing rate over the last minute in which the chest was seen.
#pragma once

#include <deque>
#include <optional>

namespace dosetrace::breath {

class Pace {
  public:
    struct Rate {
        double bpm;
        double without_longest_bpm;  // what it would be but for the longest pause
        double slow_since_s;         // the start of the first slow interval
        double slow_until_s;         // the end of the last
        int quick_since;             // how many intervals have followed that
    };

    explicit Pace(double slow_s) : slow_s_(slow_s) {}

    // The chest comes into view, breathes, or goes out of view.
    void resume(double time_s);
    void breathe(double time_s);
    void interrupt(double time_s);

    // None if too little has been seen.
    std::optional<Rate> at(double time_s) const;

  private:
    struct Interval {
        double start_s;
        double end_s;
    };

    void close(double time_s, bool whole);

    double slow_s_;
    std::deque<Interval> intervals_;
    double open_since_s_ = 0;
    bool from_breath_ = false;
};

}  // namespace dosetrace::breath
