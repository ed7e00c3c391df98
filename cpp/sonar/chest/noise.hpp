// The profiles' noise floor, estimated from the many ranges at which nothing moves.
#pragma once

#include <cstdint>
#include <vector>

#include "sonar/chest/history.hpp"

namespace dosetrace::chest {

class NoiseMeter {
  public:
    explicit NoiseMeter(const Geometry& geometry);

    // Sets the last frame's noise, and blanks it if a burst is large against an echo of `power`.
    void measure(History& history, double power);

  private:
    float fast_alpha_;
    float slow_alpha_;
    std::int64_t measured_ = 0;
    std::vector<Echo> last_;
    std::vector<Echo> last_change_;
    std::vector<float> scratch_;
    float fast_ = 0;
    float slow_ = 0;
};

}  // namespace dosetrace::chest
