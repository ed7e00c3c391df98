// The curve is fitted as a start, a rise and log(1 + rate), over time scaled to run from 0 to 1.
// Unlike baseline, amplitude and tau, these stay well conditioned as the curve straightens out.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include "kernels/huber/fits.hpp"
#include "kernels/huber/table.hpp"

namespace dosetrace::huber {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// A fit that ends on either limit is a straight line or a step, and has no time constant.
constexpr double slowest_rate = 1e-3;
constexpr double max_decay_per_sample = 12;

enum Column : std::uint8_t { time, value, decay, residual, column_count };

double median_of_3(double a, double b, double c) {
    return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

// Up to 32 points along the curve, each the median of medians of nine rows.
Table decimated(const Table& table) {
    const std::int64_t points = std::min<std::int64_t>(32, table.rows());
    Table result(points, column_count);
    for (std::int64_t point = 0; point < points; ++point) {
        const std::int64_t first = point * table.rows() / points;
        const std::int64_t length = ((point + 1) * table.rows() / points) - first;
        const auto y = [&](std::int64_t k) {
            return table.column(value)[first + (k * length / 9)];
        };
        result.column(time)[point] = table.column(time)[first + (4 * length / 9)];
        result.column(value)[point] =
            median_of_3(median_of_3(y(0), y(3), y(6)), median_of_3(y(1), y(4), y(7)),
                        median_of_3(y(2), y(5), y(8)));
    }
    return result;
}

DecayRows rows_of(const Table& table) {
    return {.u = table.column(time),
            .y = table.column(value),
            .decay = table.column(decay),
            .residual = table.column(residual),
            .rows = table.rows()};
}

// The best least-squares curve through the decimated points, over rates a factor of two apart.
std::vector<double> first_guess(const Table& table, double fastest_rate, const Loops& loops) {
    const Table points = decimated(table);
    const double level = points.column(value)[points.rows() / 2];
    std::vector best{level, 0.0, std::log1p(1.0)};
    double max_explained = 0;
    for (const double rate : {0.25, 0.5, 1., 2., 4., 8., 16., 32., 64.}) {
        if (rate > fastest_rate / 4) break;
        const DecayCurve flat{.start = level, .rise = 0, .rate = rate};
        std::array<double, 3> sums{};
        std::array<double, 9> products{};
        loops.decay_residuals(flat, false, rows_of(points));
        loops.decay_equations(
            flat, rows_of(points),
            {.knee = infinity, .tail = 1, .gradient = sums.data(), .curvature = products.data()});
        const double mean_shape = products[3] / products[0];
        const double covariance = sums[1] - (mean_shape * sums[0]);
        const double variance = products[4] - (mean_shape * products[3]);
        const double rise = covariance / variance;
        if (!(variance > 1e-6 && rise * covariance > max_explained)) continue;
        max_explained = rise * covariance;
        best = {level + (sums[0] / products[0]) - (rise * mean_shape), rise, std::log1p(rate)};
    }
    return best;
}

// Returns nullopt if t decreases or anything is not finite.
std::optional<Fit> fit_if_sorted(std::span<const double> t, std::span<const double> y,
                                 const Options& options) {
    if (t.size() < 3) return Fit{.parameters = {nan, nan, nan}};
    const auto& loops = simd::active<Loops>();
    const Table table(std::ssize(t), column_count);
    const Spacing spacing = loops.load_series(t.data(), y.data(), rows_of(table));
    if (spacing == Spacing::unusable) return std::nullopt;
    const bool even = spacing == Spacing::even;
    const std::span<const double> u = table.span(time);
    const auto second = std::ranges::upper_bound(u, 0.0);
    if (second == u.end() || !(*second < u.back())) return Fit{.parameters = {nan, nan, nan}};

    const double fastest_rate = std::min(max_decay_per_sample / *second, 1e12);
    const auto curve_at = [](std::span<const double> p) {
        return DecayCurve{.start = p[0], .rise = p[1], .rate = std::expm1(p[2])};
    };
    DecayCurve latest{};
    const Problem problem{
        .evaluate =
            [&](std::span<const double> p) {
                loops.decay_residuals(latest = curve_at(p), even, rows_of(table));
            },
        .residuals = table.span(residual),
        .equations = [&](Equations out) { loops.decay_equations(latest, rows_of(table), out); },
        .start = first_guess(table, fastest_rate, loops),
        .lower = {-infinity, -infinity, std::log1p(slowest_rate)},
        .upper = {infinity, infinity, std::log1p(fastest_rate)},
        .magnitude = magnitude_of(table.span(value)),
        .start_is_good = true};
    Fit fit = minimise(problem, options, loops);

    const DecayCurve curve = curve_at(fit.parameters);
    fit.converged = fit.converged && curve.rate > 1.001 * slowest_rate &&
                    curve.rate < 0.999 * fastest_rate &&
                    std::abs(curve.rise) > 1e-12 * problem.magnitude;
    const double tau = (t.back() - t.front()) / curve.rate;
    const double amplitude = -curve.rise / std::expm1(-curve.rate);
    fit.parameters = {curve.start + amplitude, amplitude * std::exp(t.front() / tau), tau};
    fit.converged = fit.converged && std::isfinite(fit.parameters[1]);
    return fit;
}

}  // namespace

Fit fit_decay(std::span<const double> t, std::span<const double> y, const Options& options) {
    if (std::optional<Fit> fit = fit_if_sorted(t, y, options)) return std::move(*fit);
    std::vector<std::size_t> order;
    for (std::size_t i = 0; i < t.size(); ++i) {
        if (std::isfinite(t[i]) && std::isfinite(y[i])) order.push_back(i);
    }
    const auto time_of = [&](std::size_t i) { return t[i]; };
    if (!std::ranges::is_sorted(order, {}, time_of)) {
        std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair{t[i], i}; });
    }
    std::vector<double> sorted_t(order.size());
    std::vector<double> sorted_y(order.size());
    std::ranges::transform(order, sorted_t.begin(), time_of);
    std::ranges::transform(order, sorted_y.begin(), [&](std::size_t i) { return y[i]; });
    return fit_if_sorted(sorted_t, sorted_y, options).value_or(Fit{.parameters = {nan, nan, nan}});
}

}  // namespace dosetrace::huber
