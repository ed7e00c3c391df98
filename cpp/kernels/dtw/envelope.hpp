// The LB_Keogh envelope: a series' running minimum and maximum within a radius.
#pragma once

#include "kernels/dtw/series.hpp"

namespace dosetrace::dtw {

template <class T>
class Envelope {
  public:
    void compute(const Series<T>& series, std::int64_t radius) {
        values_ = series.values;
        run(series, radius, lower_, [](T a, T b) { return std::min(a, b); });
        run(series, radius, upper_, [](T a, T b) { return std::max(a, b); });
    }

    Bounded<T> bounded() const {
        return {.values = values_, .lower = lower_.data(), .upper = upper_.data()};
    }

  private:
    // Pads the series with its end values. Each pass then doubles the window after each sample.
    template <class Pick>
    static void run(const Series<T>& series, std::int64_t radius, std::vector<T>& out, Pick pick) {
        radius = std::min(radius, series.length - 1);
        const std::int64_t window = (2 * radius) + 1;
        out.clear();
        for (std::int64_t i = -radius; i < series.length + radius; ++i) {
            const std::int64_t at = std::clamp<std::int64_t>(i, 0, series.length - 1);
            for (std::int64_t c = 0; c < series.channels; ++c) {
                out.push_back(series.values[(at * series.channels) + c]);
            }
        }
        for (std::int64_t covered = 1; covered < window; covered *= 2) {
            const std::int64_t by = std::min(covered, window - covered) * series.channels;
            const std::int64_t count = std::ssize(out) - by;
            for (std::int64_t i = 0; i < count; ++i) out[i] = pick(out[i], out[i + by]);
        }
    }

    const T* values_ = nullptr;
    std::vector<T> lower_;
    std::vector<T> upper_;
};

}  // namespace dosetrace::dtw
