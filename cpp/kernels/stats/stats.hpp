// Simple statistics of a series in which NaN marks what is missing. Each output depends on its own
// inputs alone, so it is the same however a stream is cut.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/stats/loops.hpp"

namespace dosetrace::stats {

// out[i] is the mean of the `width` values from i on, or NaN if under `min_count` are present.
void moving_means(std::span<const double> values, std::size_t width, double min_count,
                  std::span<double> out);

// out[i] is a quantile of the `width` values from i on, or NaN if under `min_count` are present.
void moving_quantiles(std::span<const double> values, std::size_t width, double min_count,
                      double quantile, std::span<double> out);

// The Euclidean norm of each row of three.
void magnitudes(std::span<const double> rows, std::span<double> out);

Moments moments(std::span<const double> values);

struct Coded {
    const std::uint16_t* codes;
    const double* table;  // the value of every code
};

// Writes the columns' values row by row.
void decode(std::span<const Coded> columns, std::span<double> out);

// The sum of the trees' values, as gradient boosting fits them, for rows of `width` features.
void sum_trees(std::span<const Tree> trees, std::span<const float> rows, std::int64_t width,
               std::span<double> out);

}  // namespace dosetrace::stats
