// Breaths, apnea, respiratory depression and overdose in one person's smoothed trace.
#pragma once

#include <deque>
#include <vector>

#include "sonar/breath/findings.hpp"
#include "sonar/breath/pace.hpp"
#include "sonar/breath/peaks.hpp"
#include "sonar/breath/sample.hpp"

namespace dosetrace::breath {

class Judge {
  public:
    // `guess` is about how deep a breath is.
    Judge(const Rules& rules, double guess, double time_s);

    double baseline() const { return depths_.baseline(); }

    // A sample in which the chest is seen.
    void push(const Sample& sample, Findings& out);

    // The chest goes out of view, or stays out of it.
    void interrupt(double time_s, View why, Findings& out);

  private:
    void resume(double time_s);
    void find_breaths(const Sample& sample, Findings& out);
    void on_ripple(const Peak& ripple, Findings& out);
    void on_breath(Peak breath, Findings& out);
    void end_with(const Peak& breath, Findings& out);
    double min_rise() const;
    bool stays_within(double band, double duration_s) const;
    double still_band(const Sample& sample) const;
    void count_stillness(const Sample& sample);
    void judge_stillness(const Sample& sample, Findings& out);
    void judge_peak_gap(double time_s, Findings& out);
    void judge_rate(double time_s, Findings& out);
    void judge_overdose(double time_s, Findings& out);
    void judge_recovery(double time_s, Findings& out);

    Rules rules_;
    Depths depths_;
    Pace pace_;
    Condition apnea_{Kind::apnea};
    Condition depression_{Kind::depression};
    Condition overdose_{Kind::overdose};

    // The present run of seen samples.
    bool in_view_ = false;
    double run_start_s_ = 0;
    std::deque<Sample> recent_;
    Swings breaths_;
    Swings ripples_;
    std::vector<Peak> uncounted_;  // ripples since the last breath
    std::deque<double> ripples_s_;
    double still_until_s_ = 0;
    double next_rate_s_ = 0;

    // These count from the run's start until it has a breath.
    double last_breath_s_ = 0;
    double last_adequate_s_ = 0;

    double starved_s_ = 0;  // time without an adequate breath in earlier runs
    double still_s_ = 0;    // time seen without movement since the last breath, in any run
    double counted_until_s_ = 0;
    bool still_before_ = false;  // whether some of that was in earlier runs
    bool new_posture_ = false;
    bool breathless_since_motion_ = false;
    int steady_breaths_ = 0;
    bool recovered_ = false;
};

}  // namespace dosetrace::breath
