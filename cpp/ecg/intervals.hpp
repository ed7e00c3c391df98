// From ECG to RR intervals that can be trusted, in one pass while the samples are in the cache:
// beats, the quality of each window, and the removal of artefacts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "ecg/rr_cleaner.hpp"
#include "kernels/qrs/detector.hpp"
#include "kernels/stats/loops.hpp"

namespace dosetrace::ecg {

// The signal quality of a window. The Python class Quality describes each value.
enum class Status : std::uint8_t { good, missing, flat, clipped, no_beats, noisy };

struct Intervals {
    std::vector<double> times_s;
    std::vector<double> rr_s;
    std::vector<std::uint8_t> kept;
    std::vector<Status> statuses;  // one for each window
};

class IntervalFinder {
  public:
    // Signal quality is classified in windows of `width` samples.
    IntervalFinder(double fs, std::int64_t width);

    // `value` turns a sample into a double.
    template <class Sample, class Value>
    void push(std::span<const Sample> samples, Value value, Intervals& out) {
        while (!samples.empty()) {
            const std::size_t count = std::min(samples.size(), buffer_.size() - filled_);
            double* to = &buffer_[filled_];
#pragma GCC unroll 4
            for (std::size_t i = 0; i < count; ++i) to[i] = value(samples[i]);
            take(count, out);
            samples = samples.subspan(count);
        }
    }

    void flush(Intervals& out);

  private:
    void take(std::size_t count, Intervals& out);
    void settle(std::int64_t windows, Intervals& out);
    void add_interval(std::int64_t beat, bool good, Intervals& out);

    qrs::Detector detector_;
    ecg::RRCleaner cleaner_;
    const stats::Loops* loops_;
    double fs_;
    std::int64_t width_;
    std::vector<double> buffer_;  // whole windows
    std::size_t filled_ = 0;
    std::int64_t samples_ = 0;
    std::int64_t windows_ = 0;     // how many windows have been reported
    std::deque<Status> statuses_;  // of the unreported windows, from their samples alone
    qrs::Beats waiting_;
    std::int64_t last_beat_ = -1;
    bool last_good_ = false;
};

}  // namespace dosetrace::ecg
