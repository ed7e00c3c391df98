// Cuts an ECG into one segment around each beat, and resamples the segments to a common grid.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "kernels/qrs/detector.hpp"

namespace dosetrace::ecg {

// The paper's grid is in phase: a step is 1 % of the RR interval on that side of the R peak.
constexpr std::int64_t phase_points = 100;
constexpr std::int64_t phase_r_point = 40;
// The default grid is in seconds, so that an uneven rhythm does not smear the waves.
constexpr std::int64_t time_points = 312;
constexpr std::int64_t time_r_point = 125;
constexpr double time_hz = 250;

// Why a beat is left out of the average.
enum class Fault : std::uint8_t { rate, gap, noise, outlier };
constexpr int fault_count = static_cast<int>(Fault::outlier) + 1;

struct Segment {
    double time_s;
    double rr_s = 0;
    std::optional<Fault> fault{};
    std::vector<double> values{};   // 0 where the weight is 0
    std::vector<double> weights{};  // 1, or 0 for what is missing or belongs to another beat
};

class BeatSegmenter {
  public:
    BeatSegmenter(double fs, bool by_phase);

    void push(std::span<const double> ecg, std::vector<Segment>& out);
    void flush(std::vector<Segment>& out);

    double duration_s() const { return static_cast<double>(end()) / fs_; }
    // Every segment before this time has been returned.
    double settled_s() const;

  private:
    struct Beat {
        std::int64_t sample;
        double snr;
    };

    std::int64_t end() const { return first_ + std::ssize(samples_); }
    void take(const qrs::Beats& beats, bool last, std::vector<Segment>& out);
    // The intervals are in samples, and infinite if unknown.
    Segment cut(Beat beat, double before, double after);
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
    double lead_ = 0;  // how far the upward deflection exceeds the downward one, from -1 to 1
    double polarity_ = 0;
};

}  // namespace dosetrace::ecg
