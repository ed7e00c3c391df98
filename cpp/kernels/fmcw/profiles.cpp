#include "kernels/fmcw/profiles.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

namespace dosetrace::fmcw {
namespace {

// The fourth difference reads this far to each side.
constexpr std::int64_t margin = 2;

// From one frame to the next, the direct path's height and delay stay within these limits.
constexpr double max_height_ratio = 1.25;
constexpr double max_slip_steps = 1.0 / 3;
constexpr double max_drift = 6e-4;

// The whole period is searched this often, in case the lock is on an echo of the direct path.
constexpr std::int64_t frames_per_search = 64;
constexpr double better_height_ratio = 1.4;

Fold<std::int16_t> fold_for(const Loops& loops, std::int16_t) { return loops.fold_int16; }
Fold<float> fold_for(const Loops& loops, float) { return loops.fold_float; }
Fold<double> fold_for(const Loops& loops, double) { return loops.fold_double; }

// The loops make about one round of fetching for every three samples of a period.
template <class Sample>
Prefetch next_frame(std::span<const Sample> samples, std::int64_t frame, std::int64_t period) {
    const std::int64_t count = std::min<std::int64_t>(frame, std::ssize(samples) - frame);
    const auto* first = reinterpret_cast<const char*>(samples.data() + frame);
    const std::int64_t bytes = count * static_cast<std::int64_t>(sizeof(Sample));
    return {.at = first,
            .end = first + bytes,
            .step = std::min<std::int64_t>(3 * bytes / period, 2 * simd::cache_line)};
}

}  // namespace

ProfileStream::ProfileStream(const Design& design)
    : period_(design.period),
      high_pass_(design.high_pass),
      min_contrast_(design.min_contrast),
      band_(design.period, design.first_bin, design.filter),
      delays_(design.period, std::ssize(design.filter), design.ranges),
      folded_(band_.length() + (2 * margin)),
      held_(design.ranges) {
    for (std::int64_t chirp = 0; chirp < design.chirps; ++chirp) {
        chirp_starts_.push_back(
            static_cast<std::int32_t>(std::lround(static_cast<double>(chirp) * period_)));
    }
}

double ProfileStream::frame_start() const {
    return static_cast<double>(frame_ * std::ssize(chirp_starts_)) * period_;
}

std::int64_t ProfileStream::first_needed() const {
    return std::max(std::llround(frame_start() - (max_frame_offset_periods * period_)) - margin,
                    0LL);
}

std::int64_t ProfileStream::last_needed() const {
    const double latest =
        std::max(frame_start() + (max_frame_offset_periods * period_), period_ + (2 * margin));
    return std::llround(latest) + chirp_starts_.back() + band_.length() + margin;
}

template <class Sample>
void ProfileStream::push(std::span<const Sample> samples, std::vector<Echo>& out) {
    const auto carry = [&](std::span<const Sample> part) {
        carried_.insert(carried_.end(), part.begin(), part.end());
    };
    const double frames =
        static_cast<double>(samples.size()) / (period_ * static_cast<double>(chirp_starts_.size()));
    out.reserve(out.size() + ((static_cast<std::size_t>(frames) + 1) * held_.size()));
    // Only the frames that reach back before this chunk are read from a copy.
    const std::int64_t first = samples_ - std::ssize(carried_);
    const std::int64_t reach = chirp_starts_.back() + (3 * (band_.length() + (2 * margin)));
    const std::int64_t head = std::min<std::int64_t>(std::ssize(samples), reach);
    carry(samples.first(head));
    read_frames(Audio<float>{.samples = carried_, .first = first}, out);
    if (head == std::ssize(samples)) {
        carried_.erase(carried_.begin(), carried_.begin() + (first_needed() - first));
    } else {
        read_frames(Audio<Sample>{.samples = samples, .first = samples_}, out);
        carried_.clear();
        carry(samples.subspan(first_needed() - samples_));
    }
    samples_ += std::ssize(samples);
}

template void ProfileStream::push(std::span<const std::int16_t>, std::vector<Echo>&);
template void ProfileStream::push(std::span<const float>, std::vector<Echo>&);
template void ProfileStream::push(std::span<const double>, std::vector<Echo>&);

void ProfileStream::flush(std::vector<Echo>& out) {
    // The last chirps may be whole although the audio ends before the latest that they could.
    const Audio<float> audio{.samples = carried_, .first = samples_ - std::ssize(carried_)};
    const auto length = static_cast<double>(chirp_starts_.back() + band_.length() + margin + 1);
    const double offset = std::max(direct_.delay + drift_, 0.0);
    if (frame_start() + offset + length <= static_cast<double>(samples_)) read_frame(audio, out);
    release(unbroken_ > 1, out);
}

template <class Sample>
void ProfileStream::read_frames(Audio<Sample> audio, std::vector<Echo>& out) {
    while (last_needed() <= audio.first + std::ssize(audio.samples)) read_frame(audio, out);
}

template <class Sample>
void ProfileStream::read_frame(Audio<Sample> audio, std::vector<Echo>& out) {
    Peak peak;
    if (direct_.contrast >= min_contrast_) peak = peak_near(audio, direct_.delay + drift_);
    bool unbroken = continues(peak);
    if (unbroken && unbroken_ % frames_per_search == frames_per_search - 1) {
        unbroken = delays_.strongest().height < better_height_ratio * peak.height;
        if (unbroken) peak = peak_near(audio, peak.delay);
    }
    release(unbroken && unbroken_ > 0, out);
    if (unbroken) {
        const double slip = std::remainder(peak.delay - direct_.delay - drift_, period_);
        drift_ += slip / static_cast<double>(std::min<std::int64_t>(++unbroken_, 8));
        delays_.profile(held_, prefetch_);
    } else {
        peak = strongest_peak(audio);
        drift_ = 0;
        unbroken_ = 0;
    }
    direct_ = peak;
    ++frame_;
}

template <class Sample>
Peak ProfileStream::strongest_peak(Audio<Sample> audio) {
    const std::int64_t start = std::max<std::int64_t>(std::llround(frame_start()), margin);
    if (!transform(audio, start)) return {};
    const Peak rough = delays_.strongest();
    if (!(rough.contrast >= min_contrast_ / 2)) return {};
    return peak_near(audio, static_cast<double>(start) - frame_start() + rough.delay);
}

// The fold starts with the chirp. Drift makes the period's two ends differ in phase, and only
// there does the filter give that step no weight.
template <class Sample>
Peak ProfileStream::peak_near(Audio<Sample> audio, double offset) {
    if (std::abs(offset) > max_frame_offset_periods * period_)
        offset = std::remainder(offset, period_);
    if (frame_start() + offset < margin) offset += period_;
    const std::int64_t start = std::llround(frame_start() + offset);
    if (!transform(audio, start)) return {};
    const double start_offset = static_cast<double>(start) - frame_start();
    Peak peak = delays_.refine(offset - start_offset);
    peak.delay += start_offset;
    return peak;
}

template <class Sample>
bool ProfileStream::transform(Audio<Sample> audio, std::int64_t start) {
    const std::int64_t length = band_.length();
    const std::int64_t at = start - audio.first;
    if (at < margin || at + chirp_starts_.back() + length + margin > std::ssize(audio.samples)) {
        return false;
    }
    const Fold<Sample> fold = fold_for(*loops_, Sample{});
    const Sample* from = audio.samples.data() + at;
    prefetch_ = next_frame(audio.samples.subspan(at), chirp_starts_.back() + length, length);
    if (high_pass_) {
        const float* sum = nullptr;
        if constexpr (std::is_same_v<Sample, float>)
            sum = chirp_starts_.size() == 1 ? from - margin : nullptr;
        if (!sum) {
            fold(from - margin, chirp_starts_.data(), std::ssize(chirp_starts_),
                 length + (2 * margin), folded_.data());
            sum = folded_.data();
        }
        loops_->high_pass(sum, length, band_.input(), prefetch_);
    } else {
        fold(from, chirp_starts_.data(), std::ssize(chirp_starts_), length, band_.input());
    }
    band_.run(delays_.input(), prefetch_);
    return true;
}

bool ProfileStream::continues(const Peak& peak) const {
    const double frame = static_cast<double>(chirp_starts_.size()) * period_;
    const double allowed = (max_slip_steps * delays_.step()) + (unbroken_ ? 0 : max_drift * frame);
    return peak.contrast >= min_contrast_ && peak.height < max_height_ratio * direct_.height &&
           direct_.height < max_height_ratio * peak.height &&
           std::abs(std::remainder(peak.delay - direct_.delay - drift_, period_)) <= allowed;
}

void ProfileStream::release(bool locked, std::vector<Echo>& out) const {
    constexpr float nan = std::numeric_limits<float>::quiet_NaN();
    if (frame_ == 0) return;
    if (locked) {
        out.insert(out.end(), held_.begin(), held_.end());
    } else {
        out.insert(out.end(), held_.size(), {nan, nan});
    }
}

}  // namespace dosetrace::fmcw
