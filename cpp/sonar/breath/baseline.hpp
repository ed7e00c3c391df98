// How this person breathes, as this sensor shows it.
#pragma once

#include <deque>
#include <vector>

#include "sonar/breath/sample.hpp"

namespace dosetrace::breath {

struct Breath {
    double time_s = 0;
    double depth = 0;  // before the low-pass
    double gain = 1;   // what the low-pass left of it
    double interval_s = 0;
    double width_s = 0;
    double duty = 0;    // the width over the period
    double ripple = 0;  // the RMS of what the low-pass removed since the breath before
    bool adequate = false;
    bool certain = true;  // or it may be a heartbeat or a twitch
};

// It is learned from the first breaths, and rises with later ones. It falls only with the sensor's
// gain, since it would otherwise follow a fading breath down.
class Baseline {
  public:
    Baseline(const Rules& rules, double guess, double time_s);

    double depth() const { return depth_; }
    double interval_s() const { return interval_s_; }

    // What a heartbeat is measured against: the deeper breaths of the last minutes. A step in gain
    // does not lower it until they have passed, since the step may have been an arrest.
    double deep_depth() const { return std::max({deep_depth_, depth_, before_step_}); }

    // The depth of late, within bounds around the baseline's.
    double usual_depth() const;
    double usual_gain() const { return usual_gain_; }
    double usual_width_s() const { return usual_width_s_; }
    double usual_duty() const { return usual_duty_; }
    double usual_ripple() const { return usual_ripple_; }
    const std::deque<Breath>& history() const { return history_; }

    // The depth in the shallowest of four spans up to this time; infinity if none had breaths.
    double lowest_depth(double until_s, double span_s) const;

    // Whether breathing like this moves enough air: by its rate times its depth.
    bool ventilates(const Breath& breath) const;

    void add(const Breath& breath);

    // Forgets the recent depths, because the next ones are about this.
    void expect(double depth);

    // The sensor's gain has changed by this factor, after the breath at this time.
    void rescale(double factor, double after_s);

  private:
    void relearn_upward(const std::vector<Breath>& recent);
    void update_by_epoch(const Breath& breath);

    Rules rules_;
    double depth_;
    double learned_depth_ = 0;
    double interval_s_;
    double learning_until_s_;
    bool learning_ = true;
    std::deque<Breath> history_;
    std::deque<double> recent_depths_;
    double usual_depth_;
    double usual_gain_ = 1;
    double deep_depth_;
    double before_step_ = 0;
    double step_s_ = 0;
    double usual_width_s_;
    double usual_duty_;
    double usual_ripple_ = 0;
    double epoch_end_s_ = 0;
};

}  // namespace dosetrace::breath
