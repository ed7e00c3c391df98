// What the classifier's recent beats lead it to expect of the next: running means of their heights,
// waveforms and intervals, and of the evidence that they are a heart's.
#pragma once

#include <algorithm>

#include "kernels/qrs/candidates.hpp"
#include "kernels/qrs/matched_filter.hpp"

namespace dosetrace::qrs {

// After this long without a beat, all is forgotten.
constexpr double max_pause_s = 3 + between_samples_s;

// The total weight of a mean that is plain at first, and forgets once that total reaches a limit.
class Weight {
  public:
    explicit constexpr Weight(double limit) : limit_(limit) {}

    // Adds a value's weight, and returns the share by which that value moves the mean.
    double add(double weight) {
        total_ = std::min(total_ + weight, limit_);
        return weight / total_;
    }

    void reduce_to(double total) { total_ = std::min(total_, total); }
    double total() const { return total_; }

  private:
    double limit_;
    double total_ = 0;
};

// How clearly a beat stood out.
struct Clarity {
    double score;  // the log odds that it is a beat
    PerBand over_noise;
    double prominence;
};

struct RecentBeats {
    explicit RecentBeats(const Loops& loops) : filter(loops) {}

    void add(const Candidate& beat, const Excerpt& excerpt, const Clarity& clarity);

    // Goes on after a stretch that was not seen, with the template and the usual interval alone.
    void resume(double time_s);

    // Takes the usual interval from beats that were found by other means.
    void expect_interval(double expected_s);

    double last_s = -1e9;
    double waiting_since_s = -1e9;
    int unlike = 0;  // beats in a row
    PerBand last_height{};
    double last_score = 0;
    double last_interval_s = 0;

    // Means over the last few beats.
    double count = 0;
    double interval_s = 0.8;
    double irregularity = 0;  // the magnitude of log(interval / interval_s)
    double score = 0;
    PerBand over_noise{};
    double prominence = 0;
    double correlation = 0;
    double edge_share = 0;  // of those that are lone edges

    // Means over the last two dozen.
    double lasting_score = 0;
    double lasting_snr = 0;  // as a logarithm
    double lasting_prominence = 0;

    // Means in which doubtful beats count little, and which therefore outlast a spell of noise.
    Weight shapes{16};
    PerBand height{};
    MatchedFilter filter;
    Weight intervals{16};
    double usual_interval_s = 0.8;
    double usual_irregularity = 0.1;
};

}  // namespace dosetrace::qrs
