// The filtering half of Pan & Tompkins (1985): derivative, band-pass, squaring and integration,
// ending in a short description of each peak of the envelope.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/qrs/history.hpp"
#include "kernels/qrs/loops.hpp"
#include "kernels/qrs/peaks.hpp"

namespace dosetrace::qrs {

// The number of input samples to one at the working rate, which is below 220 Hz.
std::int64_t decimation(double fs);

class PeakFinder {
  public:
    // Keeps `past` samples of the decimated ECG behind each block.
    PeakFinder(double fs, std::int64_t block, std::int64_t past, const Loops& loops);

    // Reads up to `block` new samples from the end of `ecg` and appends the peaks they complete.
    void advance(const History& ecg, Peaks& peaks, Prefetch& prefetch);

    // The ECG at the working rate. It is kept only if the input is faster.
    const History& decimated() const { return level_; }

    std::int64_t max_peaks_in_a_block() const { return (std::ssize(maxima_) / qrs_radius_) + 1; }

    // Every peak before this input sample has been reported.
    std::int64_t settled() const { return sample_of(energy_.end() - trough_radius_); }

  private:
    std::int64_t sample_of(std::int64_t energy_index) const;

    const Loops* loops_;
    std::int64_t width_;  // input samples to a working sample
    double rate_hz_;
    std::vector<double> band_taps_;
    std::vector<double> window_taps_;
    std::int64_t qrs_radius_;
    std::int64_t trough_radius_;
    std::int64_t band_lag_;  // from a peak of the envelope back to the start of its QRS
    std::int64_t slope_lag_;
    History level_;
    History slope_;
    History band_;
    History power_;
    History energy_;
    std::vector<std::int32_t> maxima_;
};

}  // namespace dosetrace::qrs
