// The envelope's peaks that wait for a decision, a column for each measure.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "kernels/qrs/loops.hpp"
#include "simd/buffer.hpp"

namespace dosetrace::qrs {

struct Peak {
    double sample;  // where it lies in the input, with the filters' delay removed; a whole number
    double height;  // of the envelope, as an amplitude
    double mean_frequency_hz;  // the RMS frequency: about 14 for a narrow QRS, under 9 for a T wave
    double monotonicity;       // 0 for a wave that returns to where it began, 1 for a step
};

// A peak that is due, and those within the look-ahead after it.
class LookAhead {
  public:
    LookAhead(const PeakColumns& columns, std::int64_t first) : columns_(&columns), first_(first) {}

    Peak operator[](std::int64_t i) const {
        return {.sample = columns_->sample[first_ + i],
                .height = columns_->height[first_ + i],
                .mean_frequency_hz = columns_->mean_frequency_hz[first_ + i],
                .monotonicity = columns_->monotonicity[first_ + i]};
    }

    double trough(std::int64_t i) const { return columns_->trough[first_ + i]; }
    std::int64_t size() const { return static_cast<std::int64_t>(columns_->count[first_]); }
    double background() const { return columns_->background[first_]; }

    Peak tallest() const {
        const double* heights = columns_->height + first_;
        return (*this)[std::max_element(heights, heights + size()) - heights];
    }

  private:
    const PeakColumns* columns_;
    std::int64_t first_;
};

class Peaks {
  public:
    explicit Peaks(std::int64_t limit)
        : stride_(((limit + max_ahead + overrun) / 8 * 8) + 8), values_(column_count * stride_) {}

    std::int64_t size() const { return size_; }

    PeakColumns columns(std::int64_t first = 0) {
        const auto at = [&](std::int64_t column) { return &values_[(column * stride_) + first]; };
        return {.sample = at(0),
                .height = at(1),
                .mean_frequency_hz = at(2),
                .monotonicity = at(3),
                .trough = at(4),
                .count = at(5),
                .background = at(6),
                .energy = at(7),
                .change_energy = at(8)};
    }

    // Accepts the peaks that were written after the last one, and appends the loops' sentinels.
    void grow(std::int64_t count) {
        size_ += count;
        std::fill_n(&values_[size_], 16, std::numeric_limits<double>::infinity());
    }

    void drop(std::int64_t count) {
        size_ -= count;
        for (std::int64_t column = 0; column < own_columns && count > 0; ++column) {
            std::copy_n(&values_[(column * stride_) + count], size_, &values_[column * stride_]);
        }
    }

  private:
    static constexpr std::int64_t column_count = sizeof(PeakColumns) / sizeof(double*);
    static constexpr std::int64_t own_columns = 5;

    std::int64_t stride_;
    simd::Buffer<double> values_;
    std::int64_t size_ = 0;
};

}  // namespace dosetrace::qrs
