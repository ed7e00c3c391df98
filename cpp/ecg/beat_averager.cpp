#include "ecg/beat_averager.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

namespace dosetrace::ecg {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();
// The second filter of Natarajan et al. (2013).
constexpr double max_deviations = 3;
// The default method's limit on a beat's mean square distance to the mean, in median distances.
constexpr double max_distance_ratio = 5;

double median_of(std::vector<double> values) {
    if (values.empty()) return nan;
    const auto middle = values.begin() + (std::ssize(values) / 2);
    std::ranges::nth_element(values, middle);
    return *middle;
}

// The mean square difference, with any offset removed. Four accumulators hide the adder's latency.
double distance(const Segment& segment, std::span<const double> mean) {
    static_assert(time_points % 4 == 0);
    double counts[4]{};
    double sums[4]{};
    double squares[4]{};
    for (std::size_t i = 0; i < mean.size(); i += 4) {
        for (std::size_t lane = 0; lane < 4; ++lane) {
            const double difference =
                segment.values[i + lane] - (segment.weights[i + lane] * mean[i + lane]);
            counts[lane] += segment.weights[i + lane];
            sums[lane] += difference;
            squares[lane] += difference * difference;
        }
    }
    const auto total = [](const double* four) { return std::accumulate(four, four + 4, 0.0); };
    const double level = total(sums) / total(counts);
    return (total(squares) / total(counts)) - (level * level);
}

bool deviates(const Segment& segment, const Sums& sums, std::span<const double> mean) {
    for (std::size_t i = 0; i < mean.size(); ++i) {
        const double square = sums.squares[i] / sums.weights[i];
        // The variance of equal values is rounding error, and may be negative.
        const double variance = std::max(square - (mean[i] * mean[i]), 1e-12 * square);
        const double difference = segment.values[i] - mean[i];
        if (difference * difference > max_deviations * max_deviations * variance) return true;
    }
    return false;
}

}  // namespace

Sums::Sums(std::size_t points)
    : weights(points),
      values(points),
      squares(points),
      signed_weights(points),
      signed_values(points) {}

void Sums::add(const Segment& segment, double weight, double sign) {
    for (std::size_t i = 0; i < weights.size(); ++i) {
        weights[i] += weight * segment.weights[i];
        signed_weights[i] += weight * sign * segment.weights[i];
    }
    for (std::size_t i = 0; i < weights.size(); ++i) {
        const double value = weight * segment.values[i];
        values[i] += value;
        squares[i] += value * segment.values[i];
        signed_values[i] += sign * value;
    }
}

void Sums::add(const Sums& other) {
    for (const auto part : {&Sums::weights, &Sums::values, &Sums::squares, &Sums::signed_weights,
                            &Sums::signed_values}) {
        std::ranges::transform(this->*part, other.*part, (this->*part).begin(), std::plus());
    }
}

BeatAverager::BeatAverager(double fs, double window_s, bool paper)
    : segmenter_(fs, paper),
      step_s_(window_s / steps_per_window),
      paper_(paper),
      points_(paper ? phase_points : time_points) {
    if (!(window_s >= 1)) throw std::invalid_argument("a window lasts 1 s or more");
    steps_.push_back({.sums = Sums(points_)});
}

Averages BeatAverager::push(std::span<const double> ecg) {
    // Segments are added while they are still in the cache.
    constexpr std::size_t block = 8192;
    Averages out;
    std::vector<Segment> segments;
    for (std::size_t start = 0; start < ecg.size(); start += block) {
        segmenter_.push(ecg.subspan(start, std::min(block, ecg.size() - start)), segments);
        add(segments, segmenter_.settled_s(), out);
    }
    return out;
}

Averages BeatAverager::flush() {
    Averages out;
    std::vector<Segment> segments;
    segmenter_.flush(segments);
    add(segments, segmenter_.duration_s(), out);
    if (first_step_ == 0 && segmenter_.duration_s() > 0) emit(segmenter_.duration_s(), out);
    return out;
}

void BeatAverager::add(std::vector<Segment>& segments, double settled_s, Averages& out) {
    for (Segment& segment : segments) {
        advance(segment.time_s, out);
        Step& step = steps_.back();
        if (segment.fault) {
            ++step.faults[static_cast<int>(*segment.fault)];
            continue;
        }
        sign_ = -sign_;
        step.sums.add(segment, 1, sign_);
        step.members.push_back({.segment = std::move(segment), .sign = sign_});
    }
    segments.clear();
    advance(settled_s, out);
}

void BeatAverager::advance(double time_s, Averages& out) {
    const auto end_s = [&] {
        return static_cast<double>(first_step_ + std::ssize(steps_)) * step_s_;
    };
    while (end_s() <= time_s + 1e-9) {
        if (std::ssize(steps_) == steps_per_window) {
            emit(end_s(), out);
            steps_.pop_front();
            ++first_step_;
        }
        steps_.push_back({.sums = Sums(points_)});
    }
}

void BeatAverager::emit(double end_s, Averages& out) {
    Window window{};
    window.start_s = static_cast<double>(first_step_) * step_s_;
    window.end_s = end_s;
    Sums sums(points_);
    std::vector<const Member*> members;
    std::size_t already_counted = 0;
    for (const Step& step : steps_) {
        sums.add(step.sums);
        for (const Member& member : step.members) members.push_back(&member);
        if (first_step_ > 0 && &step != &steps_.back()) {
            already_counted = members.size();
            continue;
        }
        for (int i = 0; i < fault_count; ++i) window.faults[i] += step.faults[i];
    }
    const std::vector<bool> is_outlier = outliers(sums, members);
    std::vector<double> rr_s;
    for (std::size_t i = 0; i < members.size(); ++i) {
        if (is_outlier[i]) sums.add(members[i]->segment, -1, members[i]->sign);
        if (!is_outlier[i]) rr_s.push_back(members[i]->segment.rr_s);
        window.faults[static_cast<int>(Fault::outlier)] +=
            is_outlier[i] && i >= already_counted ? 1 : 0;
    }
    window.beats = std::ssize(rr_s);
    const double mean_s = std::reduce(rr_s.begin(), rr_s.end()) / static_cast<double>(rr_s.size());
    window.rr_s = paper_ ? mean_s : median_of(rr_s);
    out.windows.push_back(window);
    for (std::size_t i = 0; i < points_; ++i) {
        const double share = sums.weights[i] >= 2 ? 1 / sums.weights[i] : nan;
        const double mean = sums.values[i] * share;
        out.means.push_back(mean);
        out.noise.push_back((sums.signed_values[i] - (sums.signed_weights[i] * mean)) * share);
    }
}

std::vector<bool> BeatAverager::outliers(const Sums& sums,
                                         std::span<const Member* const> members) const {
    std::vector<double> mean(points_);
    for (std::size_t i = 0; i < points_; ++i)
        mean[i] = sums.values[i] / std::max(sums.weights[i], 1.);
    std::vector<bool> is_outlier;
    if (paper_) {
        for (const Member* member : members)
            is_outlier.push_back(deviates(member->segment, sums, mean));
        return is_outlier;
    }
    std::vector<double> distances;
    for (const Member* member : members) distances.push_back(distance(member->segment, mean));
    // In a clean ECG, beats differ by little more than where their samples fall.
    const double floor = 1e-3 * mean[time_r_point] * mean[time_r_point];
    const double max_distance = std::max(max_distance_ratio * median_of(distances), floor);
    for (const double each : distances) is_outlier.push_back(each > max_distance);
    return is_outlier;
}

}  // namespace dosetrace::ecg
