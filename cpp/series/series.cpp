#include "series/series.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace dosetrace::series {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();

}  // namespace

void moving_means(std::span<const double> values, std::size_t width, double least,
                  std::span<double> out) {
    std::vector<double> present(values.size());
    std::vector<double> counted(values.size() + 1);
    for (std::size_t i = 0; i < values.size(); ++i) {
        present[i] = std::isfinite(values[i]) ? values[i] : 0;
        counted[i + 1] = counted[i] + (std::isfinite(values[i]) ? 1 : 0);
    }
    // Across outputs, which vectorises and keeps the order of each sum.
    constexpr std::size_t block = 512;
    std::ranges::fill(out, 0);
    for (std::size_t first = 0; first < out.size(); first += block) {
        const std::size_t last = std::min(first + block, out.size());
        for (std::size_t k = 0; k < width; ++k) {
            for (std::size_t i = first; i < last; ++i) out[i] += present[i + k];
        }
    }
    for (std::size_t i = 0; i < out.size(); ++i) {
        const double count = counted[i + width] - counted[i];
        out[i] = count >= least ? out[i] / count : nan;
    }
}

void moving_quantiles(std::span<const double> values, std::size_t width, double least, double share,
                      std::span<double> out) {
    std::vector<double> sorted;
    // Counting has no branches to mispredict, unlike a search.
    const auto place_of = [&](double value) {
        return sorted.begin() + std::ranges::count_if(sorted, [=](double x) { return x < value; });
    };
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isfinite(values[i])) sorted.insert(place_of(values[i]), values[i]);
        if (i + 1 < width) continue;
        const auto count = static_cast<double>(sorted.size());
        const std::size_t first = i + 1 - width;
        out[first] = count >= least ? sorted[std::lrint(share * (count - 1))] : nan;
        if (std::isfinite(values[first])) sorted.erase(place_of(values[first]));
    }
}

void magnitudes(std::span<const double> rows, std::span<double> out) {
    for (std::size_t i = 0; i < out.size(); ++i) {
        const double* row = &rows[3 * i];
        out[i] = std::sqrt((row[0] * row[0]) + (row[1] * row[1]) + (row[2] * row[2]));
    }
}

Moments moments(std::span<const double> values) {
    Moments found{};
    for (const double value : values) {
        if (!std::isfinite(value)) continue;
        found.count += 1;
        found.sum += value;
        found.sum_of_squares += value * value;
    }
    return found;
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

}  // namespace dosetrace::series
