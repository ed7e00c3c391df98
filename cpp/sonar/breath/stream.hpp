// The whole breath logic: a trace in, breaths and the edges of events out.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "sonar/breath/evidence.hpp"
#include "sonar/breath/findings.hpp"
#include "sonar/breath/judge.hpp"
#include "sonar/breath/smoother.hpp"

namespace dosetrace::breath {

class Stream {
  public:
    // A first breath has to be deeper than `min_depth`. Only sonar, whose unit is known, has one.
    Stream(double fs, const Rules& rules, double min_depth);

    double usable_s() const {
        return (static_cast<double>(usable_) * smoother_.step_s()) + tail_s_;
    }

    // `views` is empty, or as long as `values`.
    void push(std::span<const double> values, std::span<const View> views, Findings& out);
    void flush(double end_s, Findings& out);

  private:
    void take_smoothed(Findings& out);
    void take(const Sample& sample, Findings& out);
    void wait(const Sample& sample, Findings& out);
    void look_for_onset(bool last_chance, Findings& out);
    std::optional<Onset> find_return() const;
    void follow_pulse(Findings& out);
    void weigh_evidence(const Sample& sample);
    void see(const Sample& sample, Findings& out);
    void miss(double time_s, View why, Findings& out);
    void report_blindness(double time_s, View why, Findings& out);
    void fall_overdue(double time_s, View why, Findings& out);

    Rules rules_;
    double min_depth_;
    Smoother smoother_;
    std::vector<Sample> smoothed_;
    std::int64_t inputs_ = 0;
    std::int64_t usable_ = 0;
    double tail_s_ = 0;  // usable time after the last whole step

    // Until the trace is shown to be breathing, a still one is no apnea, and samples wait in the
    // window. From then on it holds the latest, and the trust in them rises and falls with it.
    bool proven_ = false;
    bool doubted_ = false;  // whether the person may be there, though no breath has shown it
    Window window_;
    double next_look_s_ = 0;
    double trust_ = 0;
    double pulse_swing_ = 0;

    bool watching_ = false;  // whether someone has breathed, and has not been seen to leave
    Condition overdue_{Kind::overdue};
    std::optional<Judge> judge_;
    double last_present_s_ = 0;

    Condition unobserved_{Kind::unobserved};
    Condition motion_{Kind::motion};
    Condition no_signal_{Kind::no_signal};
    std::optional<double> blind_since_s_;
    View view_ = View::seen;
    double view_since_s_ = 0;
};

}  // namespace dosetrace::breath
