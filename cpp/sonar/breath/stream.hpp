// The whole breath logic: a trace in, breaths and the edges of events out.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "sonar/breath/findings.hpp"
#include "sonar/breath/judge.hpp"
#include "sonar/breath/smoother.hpp"

namespace dosetrace::breath {

class Stream {
  public:
    // A first breath has to be deeper than `min_depth`.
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
    void look_for_first_breath(bool last_chance, Findings& out);
    double flat_until(const Peak& peak) const;
    void see(const Sample& sample, Findings& out);
    void miss(double time_s, View why, Findings& out);

    Rules rules_;
    double min_depth_;
    Smoother smoother_;
    std::vector<Sample> smoothed_;
    std::int64_t inputs_ = 0;
    std::int64_t usable_ = 0;
    double tail_s_ = 0;  // usable time after the last whole step

    // Until a breath shows that someone is there, a still trace is no apnea. Samples wait here.
    bool proven_ = false;
    bool doubted_ = false;  // whether the person may be there, though no breath has shown it
    std::deque<Sample> waiting_;
    double next_look_s_ = 0;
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
