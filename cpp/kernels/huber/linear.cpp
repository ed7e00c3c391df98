#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "kernels/huber/fits.hpp"
#include "kernels/huber/table.hpp"

namespace dosetrace::huber {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// The design's columns, then y, then room for the residuals.
Table complete_rows(std::span<const double> design, std::int64_t width, std::span<const double> y) {
    const auto complete = [&](std::int64_t i) {
        return std::isfinite(y[i]) &&
               std::ranges::all_of(design.subspan(i * width, width),
                                   [](double x) { return std::isfinite(x); });
    };
    std::int64_t rows = 0;
    for (std::int64_t i = 0; i < std::ssize(y); ++i) rows += complete(i) ? 1 : 0;
    Table table(rows, width + 2);
    for (std::int64_t i = 0, row = 0; row < rows; ++i) {
        if (!complete(i)) continue;
        for (std::int64_t j = 0; j < width; ++j) table.column(j)[row] = design[(i * width) + j];
        table.column(width)[row++] = y[i];
    }
    return table;
}

double dot(std::span<const double> a, std::span<const double> b) {
    return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

// Subtracts from each column its projections on those before it (modified Gram-Schmidt), so that
// the normal equations stay well conditioned for a design such as [1, Unix time]. A column that
// they span becomes zero. Returns the projections' coefficients, row by row.
std::vector<double> orthogonalise(const Table& table, std::int64_t width, const Options& options) {
    std::vector<double> projections(width * width);
    std::vector<double> energy(width);
    for (std::int64_t a = 0; a < width; ++a) {
        options.progress(table.rows() * a);
        const std::span<double> column = table.span(a);
        const double energy_before = dot(column, column);
        for (std::int64_t b = 0; b < a; ++b) {
            if (energy[b] == 0) continue;
            const double share = projections[(a * width) + b] =
                dot(column, table.span(b)) / energy[b];
            std::ranges::transform(column, table.span(b), column.begin(),
                                   [=](double own, double other) { return own - (share * other); });
        }
        energy[a] = dot(column, column);
        if (energy[a] < 1e-24 * energy_before) {
            std::ranges::fill(column, 0);
            energy[a] = 0;
        }
    }
    return projections;
}

}  // namespace

Fit fit_linear(std::span<const double> design, std::size_t width, std::span<const double> y,
               bool nonnegative, const Options& options) {
    const auto columns = static_cast<std::int64_t>(width);
    const Table table = complete_rows(design, columns, y);
    if (table.rows() < columns)
        return {.parameters = std::vector(width, std::numeric_limits<double>::quiet_NaN())};
    // Mixing the columns would also mix the bounds.
    const std::vector projections =
        nonnegative ? std::vector<double>(width * width) : orthogonalise(table, columns, options);

    // One wild value, such as a fill value, would throw an unweighted start further off than zero.
    const double magnitude = magnitude_of(table.span(columns));
    const bool has_huge_value = std::ranges::any_of(
        table.span(columns), [=](double y) { return std::abs(y) > 1e6 * magnitude; });

    const auto& loops = simd::active<Loops>();
    const auto evaluate = [&](std::span<const double> coef) {
        loops.linear_residuals(table.columns(0, columns), coef.data(), table.column(columns),
                               table.column(columns + 1));
    };
    Fit fit = minimise({.evaluate = evaluate,
                        .residuals = table.span(columns + 1),
                        .equations =
                            [&](Equations out) {
                                loops.linear_equations(table.columns(0, columns),
                                                       table.span(columns + 1).data(), out);
                            },
                        .start = std::vector(width, 0.0),
                        .lower = std::vector(width, nonnegative ? 0.0 : -infinity),
                        .upper = std::vector(width, infinity),
                        .magnitude = magnitude,
                        .start_is_good = has_huge_value && magnitude > 0},
                       options, loops);
    for (std::size_t a = width; a-- > 0;) {
        for (std::size_t b = 0; b < a; ++b)
            fit.parameters[b] -= projections[(a * width) + b] * fit.parameters[a];
    }
    return fit;
}

}  // namespace dosetrace::huber
