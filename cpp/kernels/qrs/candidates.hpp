// The candidates for a beat in a stretch of hard ECG: each local peak of the QRS band, with its
// height in three bands and its waveform. They depend on no earlier stretch.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/qrs/history.hpp"
#include "kernels/qrs/loops.hpp"
#include "kernels/qrs/tone_canceller.hpp"

namespace dosetrace::qrs {

// The low band holds a wide QRS and little muscle noise, the high band a narrow QRS and little
// electrode motion, and the middle band most of either.
enum Band : std::uint8_t { low, middle, high };
constexpr std::size_t band_count = 3;
using PerBand = std::array<double, band_count>;

// A limit in time lies this far from a round number, so that no rounding error decides on which
// side of it a sample falls.
constexpr double between_samples_s = 1e-4;

// Each band around a candidate.
using Excerpt = std::array<double, band_count * excerpt_points>;
constexpr double excerpt_step_s = 0.008;

// How an excerpt fits the recent beats (matched_filter.hpp). All is 0 while there are none.
struct Match {
    double correlation;
    double gain;      // the template's multiple that fits best
    double snr;       // the filter's output, in units of the noise
    double likeness;  // from 0 to 1: the correlation, less for a gain far from 1
    int shift;        // in steps of the excerpt
};

constexpr std::size_t outline_points = 8;

struct Candidate {
    std::int64_t index;  // at the working rate
    double time_s;
    double sign;  // of the middle band
    PerBand amplitude;
    // Natural logarithms: of that amplitude, and of the mean magnitude in the flank to each side.
    PerBand height;
    PerBand before;
    PerBand after;
    double missing;  // the share of the samples nearby
    Match match;
    double tone;       // the amplitude of a cancelled tone, over the candidate's
    double roughness;  // the unfiltered ECG's mean slope nearby, in amplitudes a second
    // To the middle of a QRS so wide that the candidate is only its edge; else 0.
    double to_middle_s;
    double monotonicity;
    std::array<double, outline_points> outline;  // the ECG's falls from the peak, over the largest
};

class CandidateFinder {
  public:
    CandidateFinder(double rate_hz, const Loops& loops);

    // A candidate depends on this many samples after it.
    std::int64_t margin() const { return filter_radius_ + flank_end_; }

    // The longest stretch.
    std::int64_t max_count() const { return window_ - (2 * margin()); }

    // Appends the candidates among the `count` samples before `end`. Returns whether a tone was
    // cancelled, which is tried only if `seek_tones` is set.
    bool find(const History& ecg, std::int64_t end, std::int64_t count, bool seek_tones,
              std::vector<Candidate>& candidates, std::vector<Excerpt>& excerpts);

  private:
    // The smoothed ECG follows the bands.
    static constexpr std::size_t smooth = band_count;

    const double* filtered(std::size_t filter) const { return &filtered_[filter * stride_]; }
    void measure_heights(std::int64_t at, Candidate& candidate) const;
    void measure_shape(std::int64_t at, Candidate& candidate) const;
    void interpolate(std::int64_t at, Excerpt& excerpt) const;

    const Loops* loops_;
    ToneCanceller canceller_;
    double rate_hz_;
    std::int64_t window_;
    std::int64_t stride_;
    std::int64_t filter_radius_;
    std::int64_t peak_radius_;
    std::int64_t flank_start_;
    std::int64_t flank_end_;
    std::array<std::int64_t, outline_points> outline_offsets_{};
    std::array<std::int64_t, excerpt_points> excerpt_offsets_{};
    std::array<double, excerpt_points> excerpt_fractions_{};
    std::vector<double> taps_;  // the four filters' first taps, then their second, and so on
    std::vector<double> slope_;
    std::vector<double> present_;
    std::vector<double> cleaned_;
    std::vector<double> filtered_;
    std::vector<double> energy_;
    std::vector<std::int32_t> maxima_;
};

}  // namespace dosetrace::qrs
