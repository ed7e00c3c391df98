// Statistics of three-axis sensors over blocks, and over windows of two blocks.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/stats/loops.hpp"

namespace dosetrace::stats {

constexpr std::int64_t max_block_rows = std::int64_t{1} << 30;

// Cuts a stream of rows into blocks. Each gives one `AxisMoments` for each sensor.
class Blocks {
  public:
    Blocks(std::int64_t rows, std::int64_t sensors);

    std::vector<AxisMoments> push(std::span<const double> values);
    // Gives the last block, if it is incomplete.
    std::vector<AxisMoments> flush();

  private:
    void measure(std::span<const double> block, std::vector<AxisMoments>& out) const;

    std::int64_t sensors_;
    std::size_t block_values_;
    std::vector<double> partial_;
};

// The features of Raiff et al. (2014), section 2.4.1.
struct Features {
    double mean[3];
    double sd[3];
    double max[3];
    double min[3];
    double peak_to_peak[3];
    double rms[3];
    double correlation[3];  // of xy, yz and zx; 0 where an axis is constant
};

// Windows shifted by half their length. One that lacks over half of its rows is all NaN.
class Windows {
  public:
    Windows(std::int64_t half_rows, std::int64_t sensors);

    std::vector<Features> push(std::span<const double> values);

  private:
    Blocks halves_;
    double half_rows_;
    std::size_t sensors_;
    std::vector<AxisMoments> latest_;
};

}  // namespace dosetrace::stats
