// Removes steady tones, such as aliased mains or railway hum, from a short window of the ECG's
// slope.
//
// A tone is a line in the window's spectrum. Its frequency, amplitude and phase are fitted with the
// residuals clipped, so that the QRS complexes barely count. Unlike a notch filter, subtracting it
// leaves the QRS as it was and needs no time to settle.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernels/qrs/loops.hpp"

namespace dosetrace::qrs {

constexpr double tone_window_s = 2;

class ToneCanceller {
  public:
    ToneCanceller(double rate_hz, const Loops& loops);

    // Subtracts each tone from `slope`, and returns the amplitude of the largest in the ECG, or 0.
    // `present` is 1 for each sample that is known and 0 for the others, whose slope stays 0.
    double cancel(std::span<double> slope, std::span<const double> present);

  private:
    // In radians a sample.
    std::optional<double> find_line(std::span<const double> slope, double count);
    double subtract(double frequency, std::span<double> slope, std::span<const double> present,
                    double count);

    const Loops* loops_;
    double bin_width_;                  // in radians a sample
    std::int64_t bins_;                 // from 0 Hz
    std::vector<double> coefficients_;  // of Goertzel's recurrence, for each bin
    std::vector<double> power_;
    std::vector<double> residual_;
    std::vector<std::complex<double>> phasors_;
};

}  // namespace dosetrace::qrs
