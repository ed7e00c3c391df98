// Apnea, respiratory depression, overdose and recovery in one person's breaths and trace.
#pragma once

#include <deque>

#include "sonar/breath/breaths.hpp"
#include "sonar/breath/findings.hpp"
#include "sonar/breath/pace.hpp"
#include "sonar/breath/sample.hpp"

namespace dosetrace::breath {

class Judge {
  public:
    // `guess` is about how deep a breath is.
    Judge(const Rules& rules, const Sensor& sensor, double guess, double time_s);

    double baseline() const { return breaths_.baseline().depth(); }

    // The last breath that was certain and adequate, and the last movement that may be none.
    double last_sound_s() const { return last_sound_s_; }
    double last_doubt_s() const { return breaths_.last_doubt_s(); }

    // A sample in which the chest is seen.
    void push(const Sample& sample, Findings& out);

    // The chest goes out of view, or stays out of it.
    void interrupt(double time_s, View why, Findings& out);

  private:
    // The seen time since something last happened, added up across gaps.
    struct Clock {
        double earlier_s = 0;  // in the runs before this one
        double since_s = 0;

        double at(double time_s) const { return earlier_s + time_s - since_s; }
    };

    void resume(double time_s);
    void on_breath(const Breath& breath, Findings& out);
    double usual_depth() const { return breaths_.baseline().usual_depth(); }
    bool stays_within(double band, double duration_s) const;
    void judge_stillness(const Sample& sample, Findings& out);
    void judge_peak_gap(double time_s, Findings& out);
    void judge_rate(double time_s, Findings& out);
    void judge_overdose(double time_s, Findings& out);

    Rules rules_;
    Sensor sensor_;
    BreathFinder breaths_;
    Pace pace_;
    Condition apnea_{Kind::apnea};
    Condition depression_{Kind::depression};
    Condition overdose_{Kind::overdose};

    // The present run of seen samples.
    bool in_view_ = false;
    double run_start_s_ = 0;
    std::deque<Sample> recent_;
    double still_until_s_ = 0;
    double next_rate_s_ = 0;

    Clock breathless_;
    Clock starved_;  // without an adequate breath
    double last_sound_s_;

    double lost_at_s_ = 0;
    bool moved_ = false;
    bool breathless_since_motion_ = false;
    int steady_breaths_ = 0;
};

}  // namespace dosetrace::breath
