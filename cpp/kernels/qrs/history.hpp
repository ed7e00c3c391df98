// The recent past of a stream in contiguous memory, addressed by index from the stream's start.
#pragma once

#include <algorithm>
#include <cstdint>

#include "kernels/qrs/loops.hpp"
#include "simd/buffer.hpp"

namespace dosetrace::qrs {

class History {
  public:
    // Holds `past` values behind each new block of up to `block`. Before index 0 lies `fill`.
    // A long past gets room for several blocks, so that it is moved less often.
    // A whole block starts on a cache line.
    History(std::int64_t past, std::int64_t block, double fill)
        : past_((past + (2 * underrun) - 1) / underrun * underrun),
          room_(past_ + (block * (1 + (2 * past / block)))),
          values_(room_ + overrun),
          first_(-past_) {
        std::fill_n(values_.data(), room_ + overrun, fill);
    }

    // Appends `count` values for the caller to write.
    double* extend(std::int64_t count) {
        if (end_ + count > first_ + room_) {
            std::copy(at(end_ - past_), at(end_), values_.data());
            first_ = end_ - past_;
        }
        end_ += count;
        return &values_[end_ - count - first_];
    }

    const double* at(std::int64_t index) const { return values_.data() + (index - first_); }
    std::int64_t end() const { return end_; }

  private:
    std::int64_t past_;
    std::int64_t room_;
    simd::Buffer<double> values_;
    std::int64_t first_;
    std::int64_t end_ = 0;
};

}  // namespace dosetrace::qrs
