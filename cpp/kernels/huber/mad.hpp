// The normalised median absolute deviation of residuals that change little from call to call.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kernels/huber/loops.hpp"

namespace dosetrace::huber {

class Spread {
  public:
    explicit Spread(const Loops& loops) : loops_(&loops) {}

    // Exact. `residuals` is padded as the loops need, and always equally long.
    double measure(std::span<const double> residuals);

  private:
    double median(std::span<const double> values, bool folded, double guess);

    const Loops* loops_;
    double centre_ = 0;
    double deviation_ = 0;
    std::unique_ptr<double[]> middle_;
};

}  // namespace dosetrace::huber
