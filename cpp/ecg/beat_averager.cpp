#include "ecg/beat_averager.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

namespace dosetrace::periods {
namespace {

constexpr double nothing = std::numeric_limits<double>::quiet_NaN();
// The second filter of Natarajan et al. (2013).
constexpr double most_deviations = 3;
// The default's: of a period's mean square distance to the mean, over the median one.
constexpr double most_distance_ratio = 5;

double median_of(std::vector<double> values) {
    if (values.empty()) return nothing;
    const auto middle = values.begin() + (std::ssize(values) / 2);
    std::ranges::nth_element(values, middle);
    return *middle;
}

// Without their difference in level. Four sums of each kind do not wait for one another.
double distance(const Period& period, std::span<const double> mean) {
    static_assert(time_points % 4 == 0);
    double counts[4]{};
    double sums[4]{};
    double squares[4]{};
    for (std::size_t i = 0; i < mean.size(); i += 4) {
        for (std::size_t lane = 0; lane < 4; ++lane) {
            const double apart =
                period.values[i + lane] - (period.weights[i + lane] * mean[i + lane]);
            counts[lane] += period.weights[i + lane];
            sums[lane] += apart;
            squares[lane] += apart * apart;
        }
    }
    const auto total = [](const double* four) { return std::accumulate(four, four + 4, 0.0); };
    const double level = total(sums) / total(counts);
    return (total(squares) / total(counts)) - (level * level);
}

bool deviates(const Period& period, const Sums& sums, std::span<const double> mean) {
    for (std::size_t i = 0; i < mean.size(); ++i) {
        const double square = sums.squares[i] / sums.weights[i];
        // The variance of equal values is rounding, and may be negative.
        const double variance = std::max(square - (mean[i] * mean[i]), 1e-12 * square);
        const double apart = period.values[i] - mean[i];
        if (apart * apart > most_deviations * most_deviations * variance) return true;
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

void Sums::add(const Period& period, double times, double sign) {
    for (std::size_t i = 0; i < weights.size(); ++i) {
        weights[i] += times * period.weights[i];
        signed_weights[i] += times * sign * period.weights[i];
    }
    for (std::size_t i = 0; i < weights.size(); ++i) {
        const double value = times * period.values[i];
        values[i] += value;
        squares[i] += value * period.values[i];
        signed_values[i] += sign * value;
    }
}

void Sums::add(const Sums& other) {
    for (const auto part : {&Sums::weights, &Sums::values, &Sums::squares, &Sums::signed_weights,
                            &Sums::signed_values}) {
        std::ranges::transform(this->*part, other.*part, (this->*part).begin(), std::plus());
    }
}

Averager::Averager(double fs, double window_s, bool paper)
    : cutter_(fs, paper),
      step_s_(window_s / steps_per_window),
      paper_(paper),
      points_(paper ? phase_points : time_points) {
    if (!(window_s >= 1)) throw std::invalid_argument("a window lasts 1 s or more");
    steps_.push_back({.sums = Sums(points_)});
}

Averages Averager::push(std::span<const double> ecg) {
    // Periods are added while they are still in the cache.
    constexpr std::size_t block = 8192;
    Averages out;
    std::vector<Period> periods;
    for (std::size_t start = 0; start < ecg.size(); start += block) {
        cutter_.push(ecg.subspan(start, std::min(block, ecg.size() - start)), periods);
        add(periods, cutter_.settled_s(), out);
    }
    return out;
}

Averages Averager::flush() {
    Averages out;
    std::vector<Period> periods;
    cutter_.flush(periods);
    add(periods, cutter_.duration_s(), out);
    if (first_step_ == 0 && cutter_.duration_s() > 0) give(cutter_.duration_s(), out);
    return out;
}

void Averager::add(std::vector<Period>& periods, double settled_s, Averages& out) {
    for (Period& period : periods) {
        advance(period.time_s, out);
        Step& step = steps_.back();
        ++step.faults[static_cast<int>(period.fault)];
        if (period.fault != Fault::none) continue;
        sign_ = -sign_;
        step.sums.add(period, 1, sign_);
        step.members.push_back({.period = std::move(period), .sign = sign_});
    }
    periods.clear();
    advance(settled_s, out);
}

void Averager::advance(double time_s, Averages& out) {
    const auto end_s = [&] {
        return static_cast<double>(first_step_ + std::ssize(steps_)) * step_s_;
    };
    while (end_s() <= time_s + 1e-9) {
        if (std::ssize(steps_) == steps_per_window) {
            give(end_s(), out);
            steps_.pop_front();
            ++first_step_;
        }
        steps_.push_back({.sums = Sums(points_)});
    }
}

void Averager::give(double end_s, Averages& out) {
    Window window{};
    window.start_s = static_cast<double>(first_step_) * step_s_;
    window.end_s = end_s;
    Sums sums(points_);
    std::vector<const Member*> members;
    std::size_t known = 0;
    for (const Step& step : steps_) {
        sums.add(step.sums);
        for (const Member& member : step.members) members.push_back(&member);
        if (first_step_ > 0 && &step != &steps_.back()) {
            known = members.size();
            continue;
        }
        window.rate += step.faults[static_cast<int>(Fault::rate)];
        window.gap += step.faults[static_cast<int>(Fault::gap)];
        window.noise += step.faults[static_cast<int>(Fault::noise)];
    }
    const std::vector<bool> odd = outliers(sums, members);
    std::vector<double> rr_s;
    for (std::size_t i = 0; i < members.size(); ++i) {
        if (odd[i]) sums.add(members[i]->period, -1, members[i]->sign);
        if (!odd[i]) rr_s.push_back(members[i]->period.rr_s);
        window.outlier += odd[i] && i >= known ? 1 : 0;
    }
    window.periods = std::ssize(rr_s);
    const double mean_s = std::reduce(rr_s.begin(), rr_s.end()) / static_cast<double>(rr_s.size());
    window.rr_s = paper_ ? mean_s : median_of(rr_s);
    out.windows.push_back(window);
    for (std::size_t i = 0; i < points_; ++i) {
        const double share = sums.weights[i] >= 2 ? 1 / sums.weights[i] : nothing;
        const double mean = sums.values[i] * share;
        out.means.push_back(mean);
        out.residues.push_back((sums.signed_values[i] - (sums.signed_weights[i] * mean)) * share);
    }
}

std::vector<bool> Averager::outliers(const Sums& sums,
                                     std::span<const Member* const> members) const {
    std::vector<double> mean(points_);
    for (std::size_t i = 0; i < points_; ++i)
        mean[i] = sums.values[i] / std::max(sums.weights[i], 1.);
    std::vector<bool> odd;
    if (paper_) {
        for (const Member* member : members) odd.push_back(deviates(member->period, sums, mean));
        return odd;
    }
    std::vector<double> distances;
    for (const Member* member : members) distances.push_back(distance(member->period, mean));
    // In a clean ECG, periods differ by little more than where their samples fall.
    const double floor = 1e-3 * mean[time_r_point] * mean[time_r_point];
    const double most = std::max(most_distance_ratio * median_of(distances), floor);
    for (const double each : distances) odd.push_back(each > most);
    return odd;
}

}  // namespace dosetrace::periods
