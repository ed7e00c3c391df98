// How noisy the profiles are, judged by the many ranges at which nothing moves.
#pragma once

#include <cstdint>
#include <vector>

#include "sonar/chest/history.hpp"

namespace dosetrace::chest {

class NoiseMeter {
  public:
    explicit NoiseMeter(const Geometry& geometry);

    // Fills in the last frame, and blanks it if a burst of noise matters beside an echo of `power`.
    void measure(History& history, double power);

  private:
    float quick_share_;
    float slow_share_;
    std::int64_t measured_ = 0;
    std::vector<Echo> last_;
    std::vector<Echo> last_change_;
    std::vector<float> scratch_;
    float quick_ = 0;
    float usual_ = 0;
};

}  // namespace dosetrace::chest
