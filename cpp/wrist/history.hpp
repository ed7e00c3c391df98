// The last 50 s of a wrist's acceleration, as ten means a second.
#pragma once

#include <array>
#include <cstdint>

#include "wrist/steps.hpp"

namespace dosetrace::wrist {

// Indexed by step from the stream's start. Steps before that are absent.
class History {
  public:
    static constexpr std::int64_t length = 512;

    History() { steps_.fill(absent); }

    void add(Vector step) { steps_[slot(end_++)] = step; }
    std::int64_t end() const { return end_; }
    Vector operator[](std::int64_t index) const { return steps_[slot(index)]; }

    // The mean of the steps within `radius`; absent if any is.
    template <int radius>
    Vector smooth(std::int64_t index) const {
        Vector sum = (*this)[index - radius];
        for (int by = 1 - radius; by <= radius; ++by) sum = sum + (*this)[index + by];
        return sum * (1.0 / ((2 * radius) + 1));
    }

    // The mean of the steps that are present.
    Vector mean(std::int64_t start, std::int64_t stop) const {
        Vector sum;
        double count = 0;
        for (std::int64_t i = start; i < stop; ++i) {
            if (!(*this)[i].present()) continue;
            sum = sum + (*this)[i];
            ++count;
        }
        return count > 0 ? sum * (1 / count) : absent;
    }

  private:
    static std::size_t slot(std::int64_t index) { return static_cast<std::size_t>(index) % length; }

    std::array<Vector, length> steps_;
    std::int64_t end_ = 0;
};

}  // namespace dosetrace::wrist
