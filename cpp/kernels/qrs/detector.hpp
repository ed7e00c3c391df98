// Streaming QRS detection after Pan & Tompkins (1985), doi:10.1109/TBME.1985.325532.
//
// Samples are filtered in blocks that stay in the cache (peak_finder.hpp). All else runs at the
// rate of the envelope's peaks, about five a second (levels.hpp, decision.hpp). Where those
// adaptive thresholds are in doubt (doubt.hpp), a slower classifier decides instead
// (classifier.hpp).
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "kernels/qrs/classifier.hpp"
#include "kernels/qrs/doubt.hpp"
#include "kernels/qrs/levels.hpp"
#include "kernels/qrs/peak_finder.hpp"
#include "kernels/qrs/trace.hpp"

namespace dosetrace::qrs {

constexpr double min_fs = 50;
constexpr double max_fs = 4000;

struct Beats {
    std::vector<std::int64_t> sample;
    // Both are NaN if a gap hides the beat.
    std::vector<double> snr;   // height over that of the nearby noise, tones included
    std::vector<double> risk;  // above 1 if it may well be no beat
};

class Detector {
  public:
    // Throws std::invalid_argument unless `fs` is from `min_fs` to `max_fs`.
    explicit Detector(double fs);

    // Appends the beats that become final with `samples`.
    template <class Sample>
    void push(std::span<const Sample> samples, Beats& beats) {
        for (std::size_t start = 0; start < samples.size(); start += block_) {
            trace_.append(samples.subspan(start, std::min(block_, samples.size() - start)));
            const auto rest = samples.subspan(std::min(start + block_, samples.size()));
            const auto* next = reinterpret_cast<const char*>(rest.data());
            advance(beats,
                    {.at = next, .end = next + (std::min(block_, rest.size()) * sizeof(Sample))});
        }
    }

    // Decides the remaining peaks, as if a gap followed.
    void flush(Beats& beats);

  private:
    Detector(double fs, std::int64_t block, const Loops& loops);
    void advance(Beats& beats, Prefetch prefetch);
    void decide(const LookAhead& ahead, Beats& beats);
    bool is_in_doubt() const { return next_step_ != never; }
    void check(double sample, Beats& beats);
    void raise_doubt(double sample, double for_s, Beats& beats);
    void classify_until(double sample, Beats& beats);
    void accept(const Verdict& verdict, Beats& beats);
    void dispute(double sample);
    void report(double sample, double snr, double risk, Beats& beats);
    void move_to_r_peaks(Beats& beats);
    void settle(std::size_t at, RPeak r_peak, Beats& beats);
    void keep_located(Beats& beats) const;

    static constexpr double never = std::numeric_limits<double>::infinity();

    const Loops* loops_;
    double fs_;
    std::int64_t width_;  // input samples to a working sample
    std::size_t block_;
    Trace trace_;
    PeakFinder finder_;
    Levels levels_;
    Peaks pending_;
    Suspicion suspicion_;
    Doubt doubt_;
    Fallback fallback_;
    Classifier classifier_;
    double hop_;                // in input samples, like the times below
    double next_step_ = never;  // the classifier's
    double last_trusted_ = never;
    double last_reported_ = -never;
    double last_r_peak_ = -never;
    std::size_t located_ = 0;  // how many of the caller's beats are on their R peaks
};

}  // namespace dosetrace::qrs
