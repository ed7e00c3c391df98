#include "kernels/qrs/detector.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "kernels/qrs/decision.hpp"

namespace dosetrace::qrs {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// Long enough that carrying the past over is cheap, short enough for the first-level cache.
std::int64_t block_length(double fs) {
    if (!(fs >= min_fs && fs <= max_fs))
        throw std::invalid_argument("fs must be from 50 to 4000 Hz");
    return 512 * std::max<std::int64_t>(1, static_cast<std::int64_t>(fs / 110));
}

}  // namespace

Detector::Detector(double fs) : Detector(fs, block_length(fs), simd::active<Loops>()) {}

Detector::Detector(double fs, std::int64_t block, const Loops& loops)
    : loops_(&loops),
      fs_(fs),
      block_(block),
      trace_(fs, block, loops),
      finder_(fs, block, loops),
      levels_(fs),
      pending_(finder_.max_peaks_in_a_block() + max_ahead) {}

void Detector::flush(Beats& beats) {
    const std::vector gap(std::lround(latency_s * fs_), nan);
    push(std::span(gap), beats);
}

void Detector::advance(Beats& beats, Prefetch prefetch) {
    finder_.advance(trace_.history(), pending_, prefetch);
    const double reach = std::floor(look_ahead_s * fs_);
    const PeakColumns peaks = pending_.columns();
    std::int64_t due = pending_.size();
    while (due > 0 && peaks.sample[due - 1] + reach >= static_cast<double>(finder_.settled()))
        --due;
    loops_->look_ahead(peaks, due, reach);

    const std::int64_t lines = (prefetch.end - prefetch.at) / (simd::cache_line * (due + 1));
    const std::size_t first = beats.sample.size();
    for (std::int64_t i = 0; i < due; ++i) {
        for (std::int64_t line = 0; line < lines; ++line, prefetch.at += simd::cache_line) {
            __builtin_prefetch(prefetch.at, 0, 2);
        }
        decide({peaks, i}, beats);
    }
    pending_.drop(due);
    move_to_r_peaks(beats, first);
}

inline void Detector::decide(const LookAhead& ahead, Beats& beats) {
    levels_.update(ahead, trace_);
    if (!levels_.known()) return;
    const Peak peak = ahead[0];
    const Decision decision = classify(ahead, levels_, fs_);
    if (decision == Decision::noise) levels_.add_noise(peak);
    if (decision != Decision::beat) return;
    beats.sample.push_back(static_cast<std::int64_t>(peak.sample));
    beats.snr.push_back(levels_.snr(peak));
    levels_.add_beat(peak);
}

// This is a separate pass, because the decisions' mispredicted branches would keep these searches
// from overlapping in the pipeline.
void Detector::move_to_r_peaks(Beats& beats, std::size_t first) {
    std::size_t kept = first;
    for (std::size_t i = first; i < beats.sample.size(); ++i) {
        if (const auto r_peak = trace_.locate_r_peak(beats.sample[i])) {
            beats.sample[kept] = r_peak->sample;
            beats.snr[kept++] = r_peak->hidden ? nan : beats.snr[i];
        }
    }
    beats.sample.resize(kept);
    beats.snr.resize(kept);
}

}  // namespace dosetrace::qrs
