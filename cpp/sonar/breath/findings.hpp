// What the breath logic gives out.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace dosetrace::breath {

enum class Kind : std::uint8_t {
    apnea,
    depression,
    overdose,
    motion,
    no_signal,
    // The rest are no events.
    breath,      // a sound one: adequate and certain
    recovery,    // the third of those in a row
    unobserved,  // all time that is not usable, however brief
    overdue,     // no sound breath has been seen since the view was lost or became uncertain
    gain_step,
    uncertain,  // a breath that may be a heartbeat
};
enum class Cause : std::uint8_t { apnea, after_motion, shallow };

// A condition is recognised, or it has ended.
struct Edge {
    Kind kind;
    double start_s;
    std::optional<double> end_s;
    double detail;       // a rate, a factor, an interval, a Cause or a View, according to the kind
    std::int64_t input;  // the index of the sample that settled it
};

struct Findings {
    std::vector<Edge> edges;
    std::vector<double> breaths_s;
    std::int64_t input = 0;  // the index of the sample in hand

    void mark(Kind kind, double time_s, double detail = 0) {
        edges.push_back({.kind = kind,
                         .start_s = time_s,
                         .end_s = std::nullopt,
                         .detail = detail,
                         .input = input});
    }
};

// One kind of event, which at any time is under way or not.
class Condition {
  public:
    explicit Condition(Kind kind) : kind_(kind) {}

    bool open() const { return open_; }
    double start_s() const { return start_s_; }
    double end_s() const { return end_s_; }
    double detail() const { return detail_; }
    void revise(double detail) { detail_ = detail; }

    // It cannot start before the last one ended.
    void begin(double start_s, double detail, Findings& out) {
        open_ = true;
        start_s_ = start_s > end_s_ ? start_s : end_s_;
        detail_ = detail;
        tell(std::nullopt, out);
    }

    void end(double end_s, Findings& out) {
        if (!open_) return;
        open_ = false;
        end_s_ = end_s > start_s_ ? end_s : start_s_;
        tell(end_s_, out);
    }

  private:
    void tell(std::optional<double> end_s, Findings& out) const {
        out.edges.push_back({.kind = kind_,
                             .start_s = start_s_,
                             .end_s = end_s,
                             .detail = detail_,
                             .input = out.input});
    }

    Kind kind_;
    bool open_ = false;
    double start_s_ = 0;
    double end_s_ = 0;
    double detail_ = 0;
};

}  // namespace dosetrace::breath
