// The design of the linear-phase filters.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <vector>

namespace dosetrace::qrs {

inline std::vector<double> normalised(std::vector<double> taps) {
    const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
    for (double& tap : taps) tap /= sum;
    return taps;
}

// A Hann-windowed sinc. A cutoff too near the Nyquist frequency is lowered.
inline std::vector<double> low_pass(double cutoff_hz, double radius_s, double rate_hz) {
    using std::numbers::pi;
    const int radius = static_cast<int>(std::lround(radius_s * rate_hz));
    std::vector<double> taps((2 * radius) + 1);
    for (int n = 0; n <= radius; ++n) {
        const double phase = 2 * pi * std::min(cutoff_hz, 0.45 * rate_hz) / rate_hz * n;
        const double sinc = n == 0 ? 1 : std::sin(phase) / phase;
        taps[radius - n] = taps[radius + n] = sinc * (1 + std::cos(pi * n / (radius + 1)));
    }
    return normalised(taps);
}

inline std::vector<double> band_pass(double low_hz, double high_hz, double radius_s,
                                     double rate_hz) {
    std::vector<double> taps = low_pass(high_hz, radius_s, rate_hz);
    std::ranges::transform(taps, low_pass(low_hz, radius_s, rate_hz), taps.begin(), std::minus{});
    return taps;
}

}  // namespace dosetrace::qrs
