#include "kernels/qrs/tone_canceller.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace dosetrace::qrs {
namespace {

using Complex = std::complex<double>;

constexpr double bin_hz = 1 / tone_window_s;

// Slower lines are the heart's own harmonics, and faster ones lie above every band.
constexpr auto first_bin = static_cast<std::int64_t>(7 / bin_hz);
constexpr double max_tone_hz = 45;

// A line has this many times the power of any bin within 5 Hz, apart from those beside it. The
// harmonics of a regular heart lie closer together than that, and so are none.
constexpr double min_prominence = 2;
constexpr auto surrounding_bins = static_cast<std::int64_t>(5 / bin_hz);

constexpr int max_tones = 3;
constexpr int refinements = 3;
constexpr double min_samples = 16;

// Values are clipped at this many times their mean magnitude.
constexpr double clip_ratio = 2;

double clip_level(std::span<const double> values, double count) {
    const auto add_magnitude = [](double sum, double value) { return sum + std::abs(value); };
    return clip_ratio * std::accumulate(values.begin(), values.end(), 0.0, add_magnitude) / count;
}

// The library's product also handles infinities, at several times the cost.
Complex times(Complex a, Complex b) {
    return {(a.real() * b.real()) - (a.imag() * b.imag()),
            (a.real() * b.imag()) + (a.imag() * b.real())};
}

}  // namespace

ToneCanceller::ToneCanceller(double rate_hz, const Loops& loops)
    : loops_(&loops),
      bin_width_(2 * std::numbers::pi * bin_hz / rate_hz),
      bins_(static_cast<std::int64_t>(std::min(max_tone_hz, rate_hz / 2) / bin_hz)),
      coefficients_(bins_ + overrun),
      power_(bins_ + overrun) {
    for (std::int64_t bin = 0; bin < bins_; ++bin) {
        coefficients_[bin] = 2 * std::cos(bin_width_ * static_cast<double>(bin));
    }
}

double ToneCanceller::cancel(std::span<double> slope, std::span<const double> present) {
    while (!present.empty() && present.front() == 0) {
        present = present.subspan(1);
        slope = slope.subspan(1);
    }
    while (!present.empty() && present.back() == 0) present = present.first(present.size() - 1);
    slope = slope.first(present.size());
    const double count = std::accumulate(present.begin(), present.end(), 0.0);
    if (count < min_samples) return 0;

    residual_.resize(slope.size());
    phasors_.resize(slope.size());
    double largest = 0;
    for (int tone = 0; tone < max_tones; ++tone) {
        const std::optional<double> frequency = find_line(slope, count);
        if (!frequency) break;
        largest = std::max(largest, subtract(*frequency, slope, present, count));
    }
    return largest;
}

std::optional<double> ToneCanceller::find_line(std::span<const double> slope, double count) {
    const double limit = clip_level(slope, count);
    std::ranges::transform(slope, residual_.begin(),
                           [=](double value) { return std::clamp(value, -limit, limit); });
    loops_->goertzel(residual_.data(), std::ssize(slope), coefficients_.data(), bins_,
                     power_.data());
    const std::int64_t line =
        std::max_element(power_.begin() + first_bin, power_.begin() + bins_) - power_.begin();
    double surrounding = 0;
    for (std::int64_t bin = line - surrounding_bins; bin <= line + surrounding_bins && bin < bins_;
         ++bin) {
        if (std::abs(bin - line) > 1) surrounding = std::max(surrounding, power_[bin]);
    }
    if (!(power_[line] > min_prominence * surrounding)) return std::nullopt;
    return bin_width_ * static_cast<double>(line);
}

// The tone is the real part of amplitude * exp(i * frequency * (sample - middle)). Each refinement
// fits an amplitude to each half of the window, and their phases differ by the frequency's error.
double ToneCanceller::subtract(double frequency, std::span<double> slope,
                               std::span<const double> present, double count) {
    const std::size_t middle = slope.size() / 2;
    Complex amplitude = 0;
    for (int refinement = 0;; ++refinement) {
        const Complex turn = std::polar(1.0, frequency);
        Complex phasor = std::polar(1.0, -frequency * static_cast<double>(middle));
        for (std::size_t i = 0; i < slope.size(); ++i, phasor = times(phasor, turn)) {
            phasors_[i] = phasor;
            residual_[i] = slope[i] - (present[i] * times(amplitude, phasor).real());
        }
        if (refinement == refinements) break;

        const double limit = clip_level(residual_, count);
        const auto amplitude_in = [&](std::size_t first, std::size_t end) {
            Complex sum = 0;
            double known = 0;
            for (std::size_t i = first; i < end; ++i) {
                sum += std::clamp(residual_[i], -limit, limit) * std::conj(phasors_[i]);
                known += present[i];
            }
            return amplitude + (sum * (2 / known));
        };
        const Complex early = amplitude_in(0, middle);
        const Complex late = amplitude_in(middle, slope.size());
        frequency += std::arg(times(late, std::conj(early))) / static_cast<double>(middle);
        amplitude = (early + late) / 2.0;
    }
    std::ranges::copy(residual_, slope.begin());
    // A first difference has gain 2 sin(w / 2).
    return std::abs(amplitude) / (2 * std::sin(frequency / 2));
}

}  // namespace dosetrace::qrs
