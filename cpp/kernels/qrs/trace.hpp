// The last seconds of unfiltered ECG, and what is read from it around a peak.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "kernels/qrs/history.hpp"
#include "kernels/qrs/loops.hpp"

namespace dosetrace::qrs {

// The longest that a beat waits to be reported.
constexpr double latency_s = 2;

struct RPeak {
    std::int64_t sample;
    bool hidden;  // small, and beside a gap that probably holds the real one
};

class Trace {
  public:
    // Keeps at least `past` samples behind each block.
    Trace(double fs, std::int64_t block, std::int64_t past, const Loops& loops);

    void append(std::span<const std::int16_t> samples);
    void append(std::span<const float> samples);
    void append(std::span<const double> samples);

    const History& history() const { return history_; }

    bool has(std::int64_t sample) const { return std::isfinite(*history_.at(sample)); }

    // The extreme of the QRS near `sample`, unless all of it is missing.
    std::optional<RPeak> locate_r_peak(std::int64_t sample);

    // Whether the ECG near `sample` has at most three levels, like a quantised flat line.
    bool is_quantisation_noise(std::int64_t sample) const;

  private:
    std::span<const double> around(std::int64_t sample) const;

    const Loops* loops_;
    std::int64_t radius_;
    std::int64_t gap_radius_;
    History history_;
    double deflection_ = 0;  // the running mean of the R peak's deflection
    double size_ = 0;        // the running mean of its magnitude
    double polarity_ = 0;    // towards +1 while R waves point up, -1 while they point down
};

}  // namespace dosetrace::qrs
