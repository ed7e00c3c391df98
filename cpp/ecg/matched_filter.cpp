#include "ecg/matched_filter.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::ecg {
namespace {

// An autoregressive process of the first order, in steps of one epoch.
struct Process {
    double memory;
    double variance;  // of its innovation at rest, in bpm squared
    double growth;    // of that variance with activity

    [[nodiscard]] double innovation(double activity) const {
        return variance * (1 + (growth * activity));
    }
    [[nodiscard]] double stationary() const { return variance / (1 - (memory * memory)); }
};

// Rounded from maximum-likelihood fits to free-living days, between a chest strap's and a watch's.
constexpr Process drift{.memory = 0.99, .variance = 0.4, .growth = 2};
constexpr Process swing{.memory = 0.7, .variance = 6, .growth = 3};
constexpr double white_variance = 1;

// Keeps the t values finite where the data are as smooth as a curve.
constexpr double min_noise = 0.1;
constexpr double min_energy = 1e-6;

// The courses and then the data, which all pass through the same filter.
constexpr std::size_t data_lane = course_count;
using Lanes = std::array<double, course_count + 1>;

}  // namespace

CourseFits fit_courses(std::span<const double> excess_bpm, std::span<const double> activity,
                       std::span<const double> courses) {
    Lanes drifts{};
    Lanes swings{};
    Lanes products{};
    Lanes energies{};
    double drift_variance = drift.stationary();
    double swing_variance = swing.stationary();
    double covariance = 0;
    double count = 0;
    for (std::size_t i = 0; i < excess_bpm.size(); ++i) {
        drift_variance =
            (drift.memory * drift.memory * drift_variance) + drift.innovation(activity[i]);
        swing_variance =
            (swing.memory * swing.memory * swing_variance) + swing.innovation(activity[i]);
        covariance *= drift.memory * swing.memory;
        for (double& each : drifts) each *= drift.memory;
        for (double& each : swings) each *= swing.memory;
        if (!std::isfinite(excess_bpm[i])) continue;

        const double variance = drift_variance + (2 * covariance) + swing_variance + white_variance;
        const double precision = 1 / variance;
        const double drift_gain = (drift_variance + covariance) * precision;
        const double swing_gain = (swing_variance + covariance) * precision;
        Lanes values{};
        std::copy_n(&courses[i * course_count], course_count, values.begin());
        values[data_lane] = excess_bpm[i];
        const double surprise = excess_bpm[i] - drifts[data_lane] - swings[data_lane];
        for (std::size_t k = 0; k < values.size(); ++k) {
            const double innovation = values[k] - drifts[k] - swings[k];
            drifts[k] += drift_gain * innovation;
            swings[k] += swing_gain * innovation;
            products[k] += innovation * surprise * precision;
            energies[k] += innovation * innovation * precision;
        }
        drift_variance -= drift_gain * drift_gain * variance;
        swing_variance -= swing_gain * swing_gain * variance;
        covariance -= drift_gain * swing_gain * variance;
        ++count;
    }

    double explained = 0;
    for (std::size_t k = 0; k < course_count; ++k) {
        energies[k] += min_energy;
        explained = std::max(explained, products[k] * products[k] / energies[k]);
    }
    const double left = std::max(energies[data_lane] - explained, 0.0);
    const double noise = std::sqrt(left / std::max(count, 1.0)) + min_noise;
    CourseFits fits{.height_bpm = {}, .t_value = {}, .noise = static_cast<float>(noise)};
    for (std::size_t k = 0; k < course_count; ++k) {
        fits.height_bpm[k] = static_cast<float>(products[k] / energies[k]);
        fits.t_value[k] = static_cast<float>(products[k] / std::sqrt(energies[k]) / noise);
    }
    return fits;
}

}  // namespace dosetrace::ecg
