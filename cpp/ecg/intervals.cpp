#include "ecg/intervals.hpp"

#include <cmath>
#include <stdexcept>

namespace dosetrace::ecg {
namespace {

constexpr std::int64_t least_buffered = 512;

std::size_t buffer_length(std::int64_t width) {
    if (width < 1 || width >= 1 << 20) throw std::invalid_argument("the window is out of range");
    return (least_buffered + width - 1) / width * width;
}

}  // namespace

Stream::Stream(double fs, std::int64_t width, series::Limits limits, double least_clarity)
    : detector_(fs),
      loops_(&simd::dispatch([](auto tag) -> auto& { return series::loops_for(tag); })),
      fs_(fs),
      width_(width),
      limits_(limits),
      least_clarity_(least_clarity),
      buffer_(buffer_length(width)) {}

void Stream::take(std::size_t count, Settled& out) {
    detector_.push(std::span<const double>(buffer_).subspan(filled_, count), waiting_);
    const auto width = static_cast<std::size_t>(width_);
    for (std::size_t at = filled_ / width * width; at + width <= filled_ + count; at += width) {
        statuses_.push_back(loops_->judge_window(&buffer_[at], width_, limits_));
    }
    filled_ = (filled_ + count) % buffer_.size();
    samples_ += static_cast<std::int64_t>(count);
    settle((samples_ - std::llround(std::ceil(qrs::latency_s * fs_))) / width_, out);
}

void Stream::flush(Settled& out) {
    detector_.flush(waiting_);
    if (const auto rest = static_cast<std::int64_t>(filled_) % width_) {
        statuses_.push_back(loops_->judge_window(&buffer_[filled_ - rest], rest, limits_));
    }
    filled_ = 0;
    settle(windows_ + std::ssize(statuses_), out);
}

void Stream::settle(std::int64_t windows, Settled& out) {
    std::size_t first = 0;
    for (; windows_ < windows && !statuses_.empty(); ++windows_, statuses_.pop_front()) {
        std::size_t last = first;
        double count = 0;
        double noise = 0;
        for (; last < waiting_.sample.size() && waiting_.sample[last] < (windows_ + 1) * width_;
             ++last) {
            if (std::isnan(waiting_.clarity[last])) continue;
            count += 1;
            noise += 1 / waiting_.clarity[last];
        }
        std::uint8_t status = statuses_.front();
        if (status == series::good && count == 0) status = no_beats;
        if (status == series::good && noise * least_clarity_ > count) status = noisy;
        out.statuses.push_back(status);
        for (; first < last; ++first) {
            const bool good = status == series::good && !std::isnan(waiting_.clarity[first]);
            add_interval(waiting_.sample[first], good, out);
        }
    }
    const auto done = static_cast<std::ptrdiff_t>(first);
    waiting_.sample.erase(waiting_.sample.begin(), waiting_.sample.begin() + done);
    waiting_.clarity.erase(waiting_.clarity.begin(), waiting_.clarity.begin() + done);
}

void Stream::add_interval(std::int64_t beat, bool good, Settled& out) {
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
