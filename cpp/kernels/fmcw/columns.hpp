// The DFTs down the columns of a period that is laid out in rows.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/fmcw/buffer.hpp"

namespace dosetrace::fmcw {

// Sums each column against the cosine and the sine of the angle by which a bin turns from row to
// row. If the period has small factors that is one FFT, with a column in each lane. Otherwise it is
// a matrix product with just the angles that are needed, which takes about three times as long.
class ColumnTransform {
  public:
    ColumnTransform(double period, std::int64_t first_bin, std::int64_t count);

    std::int64_t columns() const { return columns_; }

    // Where each bin's sums are.
    const std::vector<Bin>& bins() const { return bins_; }

    // `in` holds the period and then zeros, up to `padding` beyond a whole row.
    const float* run(const float* in, Prefetch& prefetch);

  private:
    bool plan_fft(std::int64_t period, std::int64_t first_bin, std::int64_t count);
    void plan_product(double period, std::int64_t first_bin, std::int64_t count);

    const Loops* loops_ = &simd::active<Loops>();
    std::int64_t columns_ = 0;
    std::int64_t rows_ = 0;
    std::int64_t sum_rows_ = 0;
    std::vector<Bin> bins_;
    std::vector<Pass> passes_;
    std::vector<float> waves_;  // the passes' twiddles, or the matrix
    Buffer sums_;
};

}  // namespace dosetrace::fmcw
