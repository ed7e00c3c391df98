#include "kernels/stats/stats.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

namespace dosetrace::stats {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();

}  // namespace

void moving_means(std::span<const double> values, std::size_t width, double min_count,
                  std::span<double> out) {
    std::vector<double> present(values.size());
    std::vector<double> counted(values.size() + 1);
    for (std::size_t i = 0; i < values.size(); ++i) {
        present[i] = std::isfinite(values[i]) ? values[i] : 0;
        counted[i + 1] = counted[i] + (std::isfinite(values[i]) ? 1 : 0);
    }
    simd::active<Loops>().moving_sums(present.data(), std::ssize(out),
                                      static_cast<std::int64_t>(width), out.data());
    for (std::size_t i = 0; i < out.size(); ++i) {
        const double count = counted[i + width] - counted[i];
        out[i] = count >= min_count ? out[i] / count : nan;
    }
}

void moving_quantiles(std::span<const double> values, std::size_t width, double min_count,
                      double quantile, std::span<double> out) {
    const auto exchange = simd::active<Loops>().exchange;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const auto padded = static_cast<std::int64_t>((width + 7) / 8 * 8);
    std::vector<double> sorted(padded, infinity);
    double count = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const bool enters = std::isfinite(values[i]);
        const bool leaves = i >= width && std::isfinite(values[i - width]);
        count += (enters ? 1 : 0) - (leaves ? 1 : 0);
        exchange(sorted.data(), padded, leaves ? values[i - width] : infinity,
                 enters ? values[i] : infinity);
        if (i + 1 >= width)
            out[i + 1 - width] =
                count >= min_count ? sorted[std::lrint(quantile * (count - 1))] : nan;
    }
}

void magnitudes(std::span<const double> rows, std::span<double> out) {
    for (std::size_t i = 0; i < out.size(); ++i) {
        const double* row = &rows[3 * i];
        out[i] = std::sqrt((row[0] * row[0]) + (row[1] * row[1]) + (row[2] * row[2]));
    }
}

Moments moments(std::span<const double> values) {
    return simd::active<Loops>().moments(values.data(), std::ssize(values));
}

void decode(std::span<const Coded> columns, std::span<double> out) {
    constexpr std::size_t block = 1024;  // rows that stay in the cache from column to column
    const std::size_t width = columns.size();
    const std::size_t rows = out.size() / width;
    for (std::size_t first = 0; first < rows; first += block) {
        const std::size_t last = std::min(first + block, rows);
        for (std::size_t k = 0; k < width; ++k) {
            const auto [codes, table] = columns[k];
#pragma GCC unroll 4
            for (std::size_t i = first; i < last; ++i) out[(i * width) + k] = table[codes[i]];
        }
    }
}

void sum_trees(std::span<const Tree> trees, std::span<const float> rows, std::int64_t width,
               std::span<double> out) {
    const auto sum = simd::active<Loops>().sum_trees;
    std::vector<float> columns(width * tree_batch_rows);
    std::array<float, tree_batch_rows> sums{};
    for (std::int64_t first = 0; first < std::ssize(out); first += tree_batch_rows) {
        const std::int64_t count = std::min(tree_batch_rows, std::ssize(out) - first);
        for (std::int64_t row = 0; row < count; ++row) {
            for (std::int64_t column = 0; column < width; ++column) {
                columns[(column * tree_batch_rows) + row] = rows[((first + row) * width) + column];
            }
        }
        sum(trees.data(), std::ssize(trees), columns.data(), sums.data());
        std::copy_n(sums.begin(), count, out.begin() + first);
    }
}

}  // namespace dosetrace::stats
