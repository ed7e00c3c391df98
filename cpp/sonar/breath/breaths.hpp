// Which cycles of a trace are breaths.
#pragma once

#include <bitset>
#include <deque>
#include <limits>
#include <vector>

#include "sonar/breath/baseline.hpp"
#include "sonar/breath/cycles.hpp"
#include "sonar/breath/evidence.hpp"
#include "sonar/breath/findings.hpp"

namespace dosetrace::breath {

// Breaths of about the usual depth are found as they come, and panting before the low-pass. When
// they cease, the trace since is searched again at its own scale, for breathing that is shallower.
class BreathFinder {
  public:
    BreathFinder(const Rules& rules, const Sensor& sensor, double guess, double time_s);

    const Baseline& baseline() const { return baseline_; }

    // Gives the breaths that this sample completes. They stay valid until the next call.
    const std::vector<Breath>& push(const Sample& sample, Findings& out);

    // What follows does not continue what came before.
    void restart(double time_s);

    // The time of a peak that may yet become a breath.
    std::optional<double> pending_s() const { return ordinary_.pending_s(); }

    // The last cycle too small to count, if it may still turn out to be breathing.
    double last_ripple_s() const { return last_ripple_s_; }

    // The last cycle that may or may not be a breath: a ripple, a twitch or a heartbeat.
    double last_doubt_s() const { return std::max(last_doubt_s_, last_ripple_s_); }

  private:
    static constexpr double never = -std::numeric_limits<double>::infinity();

    // The last breath before the depth fell, and the breathing up to it.
    struct Level {
        double time_s = never;
        double depth = 0;
        double interval_s = 0;
    };

    // The cycles of a stretch, found at its own scale.
    struct Stretch {
        std::vector<Cycle> cycles;
        double depth = 0;
        double latest_depth = 0;
        double interval_s = 0;
        bool rhythmic = false;
        bool regular = false;
        bool proven = false;
    };

    double min_rise() const;
    double depth_of(const Cycle& cycle) const;
    bool is_quick(const Cycle& cycle, double heartbeat_s) const;
    bool is_heartbeat(const Cycle& cycle) const;
    bool is_twitch(const Cycle& cycle) const;
    bool may_be_twitch(const Cycle& cycle, double interval_s) const;
    bool panting(double time_s) const;
    bool vote(bool certain);
    void search_back(double until_s);
    void on_cycle(const Cycle& cycle);
    Stretch stretch_since(double time_s, double min_share) const;
    void follow_gain_step(Findings& out);
    double edge(const Stretch& after) const;
    void rescale(double factor, const Stretch& after, Findings& out);
    void follow_shallowing();
    void count_missed(const Stretch& stretch);
    void on_pant(const Cycle& pant);
    void count(Breath breath);

    Rules rules_;
    Sensor sensor_;
    Baseline baseline_;
    CycleFinder ordinary_;
    CycleFinder fast_;
    std::deque<Cycle> pants_;  // the last of a run
    Window recent_;
    std::vector<Breath> found_;
    Level level_;
    std::bitset<5> doubts_;  // of the last cycles
    double resumed_s_ = 0;
    double next_search_s_ = 0;
    double fitted_s_;
    double settled_s_;
    double last_step_s_ = never;
    double total_gain_ = 1;
    double last_breath_s_;
    double last_ripple_s_ = never;
    double last_doubt_s_ = never;
    double last_pant_s_ = never;
    double ripple_power_ = 0;
    double ripple_samples_ = 0;
};

}  // namespace dosetrace::breath
