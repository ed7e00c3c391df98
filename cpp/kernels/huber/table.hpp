// Column-major storage in the padded form that the loops take.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <new>
#include <span>

#include "kernels/huber/loops.hpp"

namespace dosetrace::huber {

class Table {
  public:
    // Only the padding is initialised.
    Table(std::int64_t rows, std::int64_t width)
        : rows_(rows),
          stride_((rows + row_multiple - 1) / row_multiple * row_multiple),
          values_(new (alignment) double[stride_ * width]) {
        for (std::int64_t j = 0; j < width; ++j) std::fill(column(j) + rows, column(j + 1), 0.0);
    }

    std::int64_t rows() const { return rows_; }
    double* column(std::int64_t j) const { return values_.get() + (j * stride_); }
    std::span<double> span(std::int64_t j) const { return {column(j), column(j) + rows_}; }

    Columns columns(std::int64_t first, std::int64_t width) const {
        return {.data = column(first), .rows = rows_, .stride = stride_, .width = width};
    }

  private:
    static constexpr std::align_val_t alignment{64};

    struct Free {
        void operator()(double* values) const { ::operator delete[](values, alignment); }
    };

    std::int64_t rows_;
    std::int64_t stride_;
    std::unique_ptr<double, Free> values_;
};

}  // namespace dosetrace::huber
