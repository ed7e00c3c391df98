// Small passes over a series in which NaN marks what is missing. Each output depends on its own
// inputs alone, so it is the same however a stream is cut.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/stats/loops.hpp"

namespace dosetrace::series {

// out[i] sums up values[i] to values[i + width - 1], and is NaN if under `least` are present.
void moving_means(std::span<const double> values, std::size_t width, double least,
                  std::span<double> out);

// Likewise, the value at rank `share` among those present.
void moving_quantiles(std::span<const double> values, std::size_t width, double least, double share,
                      std::span<double> out);

// The length of each row of three.
void magnitudes(std::span<const double> rows, std::span<double> out);

Moments moments(std::span<const double> values);

struct Coded {
    const std::uint16_t* codes;
    const double* table;  // the value of every code
};

// Writes the columns' values row by row.
void decode(std::span<const Coded> columns, std::span<double> out);

}  // namespace dosetrace::series
