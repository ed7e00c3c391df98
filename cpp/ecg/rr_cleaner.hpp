// Streaming removal of artefacts from RR intervals, after Berntson et al. (1990),
// Psychophysiology 27(5), 586-598.
#pragma once

#include <array>
#include <cstddef>
#include <limits>

namespace dosetrace::ecg {

class RRCleaner {
  public:
    // Whether to keep the interval that ends at `time_s`. Judged from the past alone.
    bool keep(double time_s, double rr_s);

  private:
    using Past = std::array<double, 64>;

    static double recent_median(const Past& past, std::size_t count);
    double criterion_s();

    Past past_{};                     // a ring of the plausible intervals since the last pause
    Past snapshot_{};                 // `past_` as it was at the last update
    std::size_t snapshot_count_ = 0;  // 0 once the criterion is up to date
    std::size_t count_ = 0;
    double criterion_s_ = 0;
    double last_time_s_ = -std::numeric_limits<double>::infinity();
    double last_kept_s_ = 0;
    int rejected_ = 0;  // how many intervals in a row were rejected
};

}  // namespace dosetrace::ecg
