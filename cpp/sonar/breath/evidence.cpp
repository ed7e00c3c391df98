#include "sonar/breath/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "sonar/breath/cycles.hpp"
#include "sonar/breath/quantiles.hpp"

namespace dosetrace::breath {
namespace {

// The mean and SD of each statistic in 30 s of simulated noise, from white to Brownian.
constexpr double noise_rhythm = 0.27;
constexpr double noise_rhythm_sd = 0.075;
constexpr double noise_log_intermittency = 1.35;
constexpr double noise_log_intermittency_sd = 0.21;
constexpr double min_samples = 45;
constexpr double min_evidence = 4.6;
constexpr double max_doubt = 3;
constexpr double min_pulse_rhythm = 0.7;

constexpr double velocity_step_s = 0.2;
constexpr double max_period_s = 15;
constexpr double swing_s = 4;

// A breath's depth over the noise's SD, over the RMS of all that the low-pass removes, and over the
// converter's step. A heartbeat, hum and quantised drift each fail one of these.
constexpr double min_over_noise = 12;
constexpr double min_over_residual = 1.5;
constexpr double min_over_quantum = 3;

// A cycle is no first breath if it is narrower than both of these.
constexpr double min_width_s = 1.1;
constexpr double min_duty = 0.2;  // of its period

constexpr double min_depth_share = 0.3;  // of a first breath, among those that follow
constexpr double usual_lead_s = 6;

// Gives NaN across a gap.
std::vector<double> velocities(const Window& window, std::size_t stride) {
    std::vector<double> steps;
    steps.reserve(window.size() / stride);
    for (std::size_t i = stride; i < window.size(); i += stride) {
        const bool seen = window[i].view == View::seen && window[i - stride].view == View::seen;
        steps.push_back(seen ? window[i].value - window[i - stride].value : std::nan(""));
    }
    return steps;
}

// The ratio of a fast velocity to a slow one.
double intermittency(std::vector<double> speeds, double quantum) {
    std::erase_if(speeds, [](double each) { return std::isnan(each); });
    if (speeds.empty()) return 1;
    for (double& each : speeds) each = std::abs(each);
    const double fast = quantile_in_place(speeds, 0.92);
    const double slow = std::max({quantile_in_place(speeds, 0.35), fast / 1000, quantum / 2});
    return fast > 0 ? fast / slow : 1;
}

// The highest autocorrelation after the first negative one, or 0 if that rhythm is too quick.
double rhythm(std::vector<double> steps, double min_lag, std::size_t max_lag) {
    const auto known = std::ranges::count_if(steps, [](double each) { return !std::isnan(each); });
    double sum = 0;
    for (const double each : steps) sum += std::isnan(each) ? 0 : each;
    for (double& each : steps)
        each = std::isnan(each) ? 0 : each - (sum / static_cast<double>(known));
    const auto product = [&](std::size_t lag) {
        // So scaled, that of noise has the same spread at every lag.
        const double overlap = 1 - (static_cast<double>(lag) / static_cast<double>(steps.size()));
        return std::transform_reduce(steps.begin() + static_cast<std::ptrdiff_t>(lag), steps.end(),
                                     steps.begin(), 0.0) /
               std::sqrt(overlap);
    };
    std::vector<double> products;
    for (std::size_t lag = 0; !steps.empty() && lag <= std::min(max_lag, steps.size() / 2); ++lag)
        products.push_back(product(lag));
    const auto turn = std::ranges::find_if(products, [](double each) { return each < 0; });
    if (turn == products.end()) return 0;
    const double best = *std::ranges::max_element(turn, products.end());
    auto first =
        std::ranges::find_if(turn, products.end(), [&](double each) { return each >= best / 2; });
    while (first != products.end() && first + 1 != products.end() && first[1] > *first) ++first;
    if (best <= 0 || static_cast<double>(first - products.begin()) < min_lag) return 0;
    // Gaps take out more of the products than of the squares.
    return best / product(0) * static_cast<double>(steps.size()) / static_cast<double>(known);
}

template <class Iterator>
double swing(Iterator first, const Iterator& last) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (; first != last; ++first) {
        if (first->view != View::seen) continue;
        low = std::min(low, first->value);
        high = std::max(high, first->value);
    }
    return std::max(high - low, 0.0);
}

// The window that ends at this time.
Window part_of(const Window& samples, double end_s) {
    return {std::ranges::lower_bound(samples, end_s - window_s, {}, &Sample::time_s),
            std::ranges::upper_bound(samples, end_s, {}, &Sample::time_s)};
}

// Noise is given many chances, so whatever went before at the same size counts against it.
double doubt_from(const Window& earlier, const Window& window, const Sensor& sensor) {
    if (2 * earlier.size() < window.size() ||
        typical_swing(earlier, sensor.step_s) <
            min_depth_share * typical_swing(window, sensor.step_s))
        return 0;
    return std::max(max_doubt - unlikeness_to_noise(earlier, sensor), 0.0);
}

bool in_band(const std::vector<Cycle>& cycles, const Window& window, const Sensor& sensor) {
    const double depth = weighted_median(cycles, &Cycle::depth);
    const double interval_s =
        (cycles.back().time_s - cycles.front().time_s) / static_cast<double>(cycles.size() - 1);
    return interval_s >= sensor.min_first_period_s() &&
           depth >= min_over_residual * residual_rms(window) &&
           depth >= min_over_quantum * window.back().quantum;
}

}  // namespace

double unlikeness_to_noise(const Window& window, const Sensor& sensor) {
    const double stride = std::max(std::round(velocity_step_s / sensor.step_s), 1.0);
    const double lag_s = stride * sensor.step_s;
    const std::vector<double> steps = velocities(window, static_cast<std::size_t>(stride));
    const double correlation = rhythm(steps, sensor.min_first_period_s() / lag_s,
                                      static_cast<std::size_t>(max_period_s / lag_s));
    // Fewer samples give noise a higher autocorrelation.
    const double chance = std::max(std::sqrt(min_samples * lag_s / window_s), 1.0);
    const double rhythmic = ((correlation / chance) - noise_rhythm) / noise_rhythm_sd;
    const double intermittent =
        (std::log(intermittency(steps, window.back().quantum)) - noise_log_intermittency) /
        noise_log_intermittency_sd;
    const double length =
        std::min(static_cast<double>(window.size()) * sensor.step_s / window_s, 1.0);
    return std::sqrt(length) * std::hypot(std::max(rhythmic, 0.0), std::max(intermittent, 0.0));
}

bool pulses(const Window& samples, const Sensor& sensor) {
    const Window window = part_of(samples, samples.back().time_s);
    const auto max_lag = static_cast<std::size_t>(swing_s / sensor.step_s);
    return static_cast<double>(window.size()) >= min_samples &&
           rhythm(velocities(window, 1), 0, max_lag) >= min_pulse_rhythm;
}

double residual_rms(const Window& window) {
    double power = 0;
    for (const Sample& sample : window) power += sample.residual_power;
    return std::sqrt(power / static_cast<double>(window.size()));
}

std::vector<Cycle> cycles_in(const Window& window, double min_rise) {
    std::vector<Cycle> cycles;
    CycleFinder finder;
    for (const Sample& sample : window) {
        if (sample.view != View::seen) continue;
        if (const auto cycle = finder.push(sample.time_s, sample.value, min_rise, min_rise / 2))
            cycles.push_back(*cycle);
    }
    return cycles;
}

double typical_swing(const Window& window, double step_s) {
    const std::int64_t count = std::ssize(window);
    const auto stretch =
        std::clamp<std::int64_t>(static_cast<std::int64_t>(swing_s / step_s), 1, count);
    std::vector<double> swings;
    for (std::int64_t start = 0; start + stretch <= count; start += (stretch + 1) / 2) {
        swings.push_back(swing(window.begin() + start, window.begin() + start + stretch));
    }
    return median(swings);
}

std::optional<Onset> find_onset(const Window& samples, const Sensor& sensor, double min_depth) {
    const double now_s = samples.back().time_s;
    const Window window = part_of(samples, now_s);
    const double guess =
        std::max(typical_swing(window, sensor.step_s), swing(window.begin(), window.end()) / 3);
    const auto breaths_in = [&](const Window& part, double rise) {
        std::vector<Cycle> found =
            cycles_in(part, std::max({rise, min_depth, min_over_noise * window.back().noise}));
        std::erase_if(found, [&](const Cycle& each) {
            return each.width_s() < min_width_s && each.width_s() < min_duty * each.period_s();
        });
        return found;
    };
    std::vector<Cycle> cycles = breaths_in(window, guess / 2);
    if (cycles.empty()) return std::nullopt;
    if (!sensor.finds_chest &&
        (cycles.size() < 2 || !in_band(cycles, window, sensor) ||
         unlikeness_to_noise(window, sensor) <
             min_evidence + doubt_from(part_of(samples, now_s - window_s), window, sensor))) {
        return std::nullopt;
    }
    const double depth = weighted_median(cycles, &Cycle::depth);
    const bool quick = median(cycles, &Cycle::period_s) <= sensor.max_slow_heartbeat_s();
    const double interval_s = cycles.size() > 1 ? cycles[1].time_s - cycles[0].time_s : 0;
    const std::vector<Cycle> all = breaths_in(samples, min_depth_share * depth);
    cycles.insert(cycles.begin(), all.begin(), all.end());
    const Cycle& first = *std::ranges::find_if(
        cycles, [&](const Cycle& each) { return each.depth >= min_depth_share * depth; });
    // Time before the first breath counts only if it is no longer than one breath's.
    const double rise_s = first.time_s - std::min(first.above_s, swing_s);
    const bool leads =
        rise_s - samples.front().time_s <= std::clamp(interval_s, usual_lead_s, max_period_s);
    return Onset{
        .time_s = leads ? samples.front().time_s : rise_s - 0.5, .depth = depth, .quick = quick};
}

}  // namespace dosetrace::breath
