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

// They follow those of series::Status.
constexpr std::uint8_t no_beats = 4;
constexpr std::uint8_t noisy = 5;

struct Settled {
    std::vector<double> times_s;
    std::vector<double> rr_s;
    std::vector<std::uint8_t> kept;
    std::vector<std::uint8_t> statuses;  // of the windows
};

class Stream {
  public:
    // A window is `width` samples. Its beats need `least_clarity`, as a harmonic mean.
    Stream(double fs, std::int64_t width, series::Limits limits, double least_clarity);

    // `value` turns a sample into a double.
    template <class Sample, class Value>
    void push(std::span<const Sample> samples, Value value, Settled& out) {
        while (!samples.empty()) {
            const std::size_t count = std::min(samples.size(), buffer_.size() - filled_);
            double* to = &buffer_[filled_];
#pragma GCC unroll 4
            for (std::size_t i = 0; i < count; ++i) to[i] = value(samples[i]);
            take(count, out);
            samples = samples.subspan(count);
        }
    }

    void flush(Settled& out);

  private:
    void take(std::size_t count, Settled& out);
    void settle(std::int64_t windows, Settled& out);
    void add_interval(std::int64_t beat, bool good, Settled& out);

    qrs::Detector detector_;
    rr::Cleaner cleaner_;
    const series::Loops* loops_;
    double fs_;
    std::int64_t width_;
    series::Limits limits_;
    double least_clarity_;
    std::vector<double> buffer_;  // whole windows
    std::size_t filled_ = 0;
    std::int64_t samples_ = 0;
    std::int64_t windows_ = 0;           // those settled
    std::deque<std::uint8_t> statuses_;  // of those after them, by their samples alone
    qrs::Beats waiting_;
    std::int64_t last_beat_ = -1;
    bool last_good_ = false;
};

}  // namespace dosetrace::ecg
