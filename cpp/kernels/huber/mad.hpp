// The normalised median absolute deviation of residuals that change little from call to call.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kernels/huber/loops.hpp"

namespace dosetrace::huber {

class Mad {
  public:
    explicit Mad(const Loops& loops) : loops_(&loops) {}

    // The result is exact. `residuals` is padded as the loops need, and its length never changes.
    double measure(std::span<const double> residuals);

  private:
    double median(std::span<const double> values, bool folded, double guess);

    const Loops* loops_;
    double centre_ = 0;
    double deviation_ = 0;
    std::unique_ptr<double[]> middle_;
};

}  // namespace dosetrace::huber
