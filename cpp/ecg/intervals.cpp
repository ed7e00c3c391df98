#include "ecg/intervals.hpp"

#include <cmath>
#include <stdexcept>

namespace dosetrace::ecg {
namespace {

constexpr std::int64_t min_buffered = 512;

constexpr double max_missing_share = 0.5;
// A window is clipped if a larger share of it lies at its two extremes together, or at each.
constexpr double max_clipped_share = 0.85;
constexpr double max_clipped_share_each = 0.1;

Status classify(const stats::Loops& loops, const double* window, std::int64_t width) {
    const auto [present, at_min, at_max, constant] = loops.count_extremes(window, width);
    if (present < (1 - max_missing_share) * static_cast<double>(width)) return Status::missing;
    if (constant) return Status::flat;
    const bool swings = std::min(at_min, at_max) > max_clipped_share_each * present;
    return swings || at_min + at_max > max_clipped_share * present ? Status::clipped : Status::good;
}

std::size_t buffer_length(std::int64_t width) {
    if (width < 1 || width >= 1 << 20) throw std::invalid_argument("the window is out of range");
    return (min_buffered + width - 1) / width * width;
}

}  // namespace

IntervalFinder::IntervalFinder(double fs, std::int64_t width)
    : detector_(fs),
      loops_(&simd::active<stats::Loops>()),
      fs_(fs),
      width_(width),
      buffer_(buffer_length(width)) {}

void IntervalFinder::take(std::size_t count, Intervals& out) {
    detector_.push(std::span<const double>(buffer_).subspan(filled_, count), waiting_);
    const auto width = static_cast<std::size_t>(width_);
    for (std::size_t at = filled_ / width * width; at + width <= filled_ + count; at += width) {
        statuses_.push_back(classify(*loops_, &buffer_[at], width_));
    }
    filled_ = (filled_ + count) % buffer_.size();
    samples_ += static_cast<std::int64_t>(count);
    settle((samples_ - std::llround(std::ceil(qrs::latency_s * fs_))) / width_, out);
}

void IntervalFinder::flush(Intervals& out) {
    detector_.flush(waiting_);
    if (const auto rest = static_cast<std::int64_t>(filled_) % width_) {
        statuses_.push_back(classify(*loops_, &buffer_[filled_ - rest], rest));
    }
    filled_ = 0;
    settle(windows_ + std::ssize(statuses_), out);
}

void IntervalFinder::settle(std::int64_t windows, Intervals& out) {
    std::size_t first = 0;
    for (; windows_ < windows && !statuses_.empty(); ++windows_, statuses_.pop_front()) {
        std::size_t last = first;
        double count = 0;
        double risk = 0;
        for (; last < waiting_.sample.size() && waiting_.sample[last] < (windows_ + 1) * width_;
             ++last) {
            if (std::isnan(waiting_.risk[last])) continue;
            count += 1;
            risk += waiting_.risk[last];
        }
        Status status = statuses_.front();
        if (status == Status::good && count == 0) status = Status::no_beats;
        if (status == Status::good && risk > count) status = Status::noisy;
        out.statuses.push_back(status);
        for (; first < last; ++first) {
            const bool good = status == Status::good && !std::isnan(waiting_.risk[first]);
            add_interval(waiting_.sample[first], good, out);
        }
    }
    const auto done = static_cast<std::ptrdiff_t>(first);
    waiting_.sample.erase(waiting_.sample.begin(), waiting_.sample.begin() + done);
    waiting_.snr.erase(waiting_.snr.begin(), waiting_.snr.begin() + done);
    waiting_.risk.erase(waiting_.risk.begin(), waiting_.risk.begin() + done);
}

void IntervalFinder::add_interval(std::int64_t beat, bool good, Intervals& out) {
    if (last_beat_ >= 0) {
        const double time_s = static_cast<double>(beat) / fs_;
        const double rr_s = static_cast<double>(beat - last_beat_) / fs_;
        out.times_s.push_back(time_s);
        out.rr_s.push_back(rr_s);
        out.kept.push_back(good && last_good_ && cleaner_.keep(time_s, rr_s) ? 1 : 0);
    }
    last_beat_ = beat;
    last_good_ = good;
}

}  // namespace dosetrace::ecg
