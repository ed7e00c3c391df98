// Cuts an ECG into periods, one around each beat, and resamples them to a common grid.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "kernels/qrs/detector.hpp"

namespace dosetrace::periods {

// The paper's grid has equal shares of the RR intervals on either side.
constexpr std::int64_t phase_points = 100;
constexpr std::int64_t phase_r_point = 40;
// The default's is in seconds, so that an uneven rhythm does not smear the waves.
constexpr std::int64_t time_points = 312;
constexpr std::int64_t time_r_point = 125;
constexpr double time_hz = 250;

enum class Fault : std::uint8_t { none, rate, gap, noise };

struct Period {
    double time_s;
    double rr_s = 0;
    Fault fault = Fault::none;
    std::vector<double> values{};   // 0 where the weight is
    std::vector<double> weights{};  // 1, or 0 for what is missing or belongs to another beat
};

class Cutter {
  public:
    Cutter(double fs, bool by_phase);

    void push(std::span<const double> ecg, std::vector<Period>& out);
    void flush(std::vector<Period>& out);

    double duration_s() const { return static_cast<double>(end()) / fs_; }
    // Every period before this has been given.
    double settled_s() const;

  private:
    struct Beat {
        std::int64_t sample;
        double clarity;
    };

    std::int64_t end() const { return first_ + std::ssize(samples_); }
    void take(const qrs::Beats& beats, bool last, std::vector<Period>& out);
    // The intervals are in samples, and infinite if unknown.
    Period cut(Beat beat, double before, double after);
    double peak_of(std::int64_t sample);
    void resample(double start, double step, std::int64_t taps, std::span<double> out) const;

    double fs_;
    bool by_phase_;
    qrs::Detector detector_;
    std::vector<double> samples_;
    std::int64_t first_ = 0;
    std::deque<Beat> waiting_;
    double previous_;
    std::vector<double> around_;
    double lead_ = 0;  // of the upward deflection over the downward one, from -1 to 1
    double polarity_ = 0;
};

}  // namespace dosetrace::periods
