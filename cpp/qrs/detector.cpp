#include "qrs/detector.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "qrs/decision.hpp"

namespace dosetrace::qrs {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// Long enough that carrying the past over is cheap, short enough for the first-level cache.
std::int64_t block_length(double fs) {
    if (!(fs >= 50 && fs <= 4000)) throw std::invalid_argument("fs must be from 50 to 4000 Hz");
    return 512 * std::max<std::int64_t>(1, static_cast<std::int64_t>(fs / 110));
}

}  // namespace

Detector::Detector(double fs)
    : Detector(fs, block_length(fs),
               simd::dispatch([](auto tag) -> auto& { return loops_for(tag); })) {}

Detector::Detector(double fs, std::int64_t block, const Loops& loops)
    : fs_(fs), block_(block), trace_(fs, block, loops), finder_(fs, block, loops), levels_(fs) {}

void Detector::flush(Beats& beats) {
    const std::vector gap(std::lround(latency_s * fs_), nan);
    push(std::span(gap), beats);
}

void Detector::advance(Beats& beats) {
    finder_.advance(trace_.history(), pending_);
    const auto reach = static_cast<std::int64_t>(look_ahead_s * fs_);
    const std::int64_t settled = finder_.settled();
    auto oldest = pending_.begin();
    for (auto end = oldest; oldest != pending_.end() && oldest->sample + reach < settled;
         ++oldest) {
        while (end != pending_.end() && end->sample <= oldest->sample + reach) ++end;
        decide({oldest, end}, beats);
    }
    pending_.erase(pending_.begin(), oldest);
}

void Detector::decide(std::span<const Peak> ahead, Beats& beats) {
    levels_.survey(ahead, trace_);
    if (!levels_.known()) return;
    const Peak& peak = ahead.front();
    const Call call = judge(ahead, levels_, fs_);
    if (call == Call::noise) levels_.note_noise(peak);
    if (call != Call::beat) return;
    if (const auto r_peak = trace_.locate_r_peak(peak.sample)) {
        beats.sample.push_back(r_peak->sample);
        beats.clarity.push_back(r_peak->hidden ? nan : levels_.clarity(peak));
    }
    levels_.note_beat(peak);
}

}  // namespace dosetrace::qrs
