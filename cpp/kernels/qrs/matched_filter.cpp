#include "kernels/qrs/matched_filter.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::qrs {
namespace {

// The share of a band's points that are independent, which grows with its width.
constexpr PerBand independent_share = {0.1, 0.2, 0.3};

// A shift of 40 ms reaches from an R wave to its S wave.
constexpr int max_shift = 5;
constexpr int unshifted = template_shifts / 2;

}  // namespace

void MatchedFilter::learn(const Excerpt& beat, int shift, double size, double share) {
    const double scale = 1 / size;
    for (std::size_t band = 0; band < band_count; ++band) {
        const double* values = &beat[(band * excerpt_points) + unshifted] + shift;
        double* shape = &shape_[band * template_points];
        for (std::size_t k = 0; k < template_points; ++k) {
            shape[k] += share * ((scale * values[k]) - shape[k]);
        }
    }
}

void MatchedFilter::tune(double size, const PerBand& noise) {
    energy_ = 0;
    for (std::size_t band = 0; band < band_count; ++band) {
        weights_[band] = independent_share[band] * std::exp(-2 * noise[band]);
        for (std::size_t i = band * template_points; i < (band + 1) * template_points; ++i) {
            weighted_[i] = weights_[band] * size * shape_[i];
            energy_ += weighted_[i] * size * shape_[i];
        }
    }
}

Match MatchedFilter::match(const Excerpt& excerpt) const {
    if (!(energy_ > 0)) return {};
    std::array<double, template_shifts> outputs;
    loops_->correlate(excerpt.data(), weighted_.data(), band_count, outputs.data());
    int shift = -max_shift;
    double output = outputs[unshifted + shift];
    for (int other = shift + 1; other <= max_shift; ++other) {
        shift = outputs[unshifted + other] > output ? other : shift;
        output = std::max(output, outputs[unshifted + other]);
    }
    double energy = 0;
    for (std::size_t band = 0; band < band_count; ++band) {
        const double* values = &excerpt[(band * excerpt_points) + unshifted] + shift;
        // Sums side by side, so that each addition need not wait for the last.
        std::array<double, 4> sums{};
        for (std::size_t k = 0; k < template_points; k += 4) {
            for (std::size_t i = 0; i < 4; ++i) sums[i] += values[k + i] * values[k + i];
        }
        energy += weights_[band] * ((sums[0] + sums[2]) + (sums[1] + sums[3]));
    }
    const double snr = output / std::sqrt(energy_);
    const double correlation = snr / std::sqrt(energy);
    const double gain = output / energy_;
    return {.correlation = correlation,
            .gain = gain,
            .snr = snr,
            .likeness = gain > 0 ? correlation * 2 / (gain + (1 / gain)) : 0,
            .shift = shift};
}

}  // namespace dosetrace::qrs
