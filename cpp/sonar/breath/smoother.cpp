// The low-pass is the paper's CIC filter: two boxcars in a row, here taken together as a triangle.
// Unlike running sums, that neither drifts nor carries a value across a gap.
#include "sonar/breath/smoother.hpp"

#include <algorithm>
#include <cmath>

#include "sonar/breath/quantiles.hpp"

namespace dosetrace::breath {
namespace {

constexpr double working_hz = 10;

// Keeps two thirds of a breath at 30 a minute, and a seventh of a heartbeat at 60.
constexpr double box_s = 0.7;

// A running median first takes out spikes, such as the ECG's in an impedance trace. It lets through
// this much more of the noise.
constexpr double median_reach_s = 0.24;
constexpr double median_gain = 1.15;

// Below this rate, breathing cannot be told from noise by its roughness.
constexpr double min_noise_hz = 5;
constexpr std::size_t noise_samples = 64;
constexpr std::int64_t noise_every = 16;

// The median size of the third difference of unit white noise.
constexpr double roughness_of_noise = 3.016;

// At low rates it is widened to three samples, but not where that would take out breathing too.
double reach_s(double step_s) {
    return step_s > box_s ? step_s : std::max(std::round(box_s / step_s), 1.9) * step_s;
}

bool brief(View view) {
    return view == View::missing || view == View::no_chirp || view == View::noisy;
}

}  // namespace

Smoother::Smoother(double fs, bool finds_chest)
    : fs_(fs),
      block_(std::max(std::llround(fs / working_hz), 1LL)),
      sensor_{.step_s = step_s(),
              .centre_s = static_cast<double>(block_ - 1) / (2 * fs),
              .reach_s = reach_s(step_s()),
              .finds_chest = finds_chest},
      fillers_(fs),
      box_(static_cast<std::int64_t>(std::ceil((sensor_.reach_s / step_s()) - 1e-9))),
      median_reach_(static_cast<std::int64_t>(median_reach_s / step_s())) {}

void Smoother::push(double value, View view, std::vector<Sample>& out) {
    if (view == View::seen && !std::isfinite(value)) view = View::missing;
    if (view == View::seen && !sensor_.finds_chest && fillers_.is_filler(value))
        view = View::missing;
    if (view == View::seen) {
        if (seen_ == 0) origin_ = value;
        sum_ += value - origin_;
        squares_ += (value - origin_) * (value - origin_);
        ++seen_;
    } else if (unseen_ != View::motion) {
        unseen_ = view;
    }
    if (++count_ % block_ != 0) return;
    const bool seen = unseen_ != View::motion && 2 * seen_ >= block_;
    const double mean = seen ? sum_ / static_cast<double>(seen_) : 0;
    bridge({.time_s = static_cast<double>(count_ - block_) / fs_,
            .value = origin_ + mean,
            .unfiltered = origin_ + mean,
            .residual_power = seen ? (squares_ / static_cast<double>(seen_)) - (mean * mean) : 0,
            .quantum = fillers_.quantum(),
            .view = seen ? View::seen : unseen_},
           out);
    sum_ = squares_ = 0;
    seen_ = 0;
    unseen_ = View::seen;
}

void Smoother::flush(std::vector<Sample>& out) {
    for (const Sample& sample : gap_) filter(sample, out);
    gap_.clear();
    end_run(out);
}

void Smoother::bridge(Sample sample, std::vector<Sample>& out) {
    const auto steps = static_cast<double>(gap_.size() + 1);
    if (!raw_.empty() && brief(sample.view) && steps * step_s() <= longest_bridge_s + 1e-9) {
        gap_.push_back(sample);
        return;
    }
    for (double left = steps; Sample& lost : gap_) {
        if (sample.view == View::seen) {
            lost.value = lost.unfiltered = std::lerp(raw_.back().value, sample.value, 1 / left--);
            lost.view = View::seen;
        }
        filter(lost, out);
    }
    gap_.clear();
    filter(sample, out);
}

void Smoother::filter(const Sample& sample, std::vector<Sample>& out) {
    if (sample.view != View::seen) {
        end_run(out);
        out.push_back(sample);
        return;
    }
    raw_.push_back(sample);
    if (std::ssize(raw_) > std::max<std::int64_t>((2 * median_reach_) + 1, 4)) raw_.pop_front();
    measure_noise();
    if (++raw_waiting_ > median_reach_) despike(out);
}

void Smoother::end_run(std::vector<Sample>& out) {
    while (raw_waiting_ > 0) despike(out);
    while (waiting_ > 0) emit(out);
    raw_.clear();
    run_.clear();
}

void Smoother::despike(std::vector<Sample>& out) {
    const std::int64_t middle = std::ssize(raw_) - raw_waiting_--;
    const std::int64_t reach = std::min({median_reach_, middle, raw_waiting_});
    near_.clear();
    for (std::int64_t i = middle - reach; i <= middle + reach; ++i) near_.push_back(raw_[i].value);
    run_.push_back(raw_[middle]);
    run_.back().value = quantile_in_place(near_, 0.5);
    if (std::ssize(run_) > 2 * box_) run_.pop_front();
    if (++waiting_ == box_) emit(out);
}

void Smoother::measure_noise() {
    if (raw_.size() < 4 || step_s() * min_noise_hz > 1) return;
    const auto back = [&](int steps) { return raw_.rbegin()[steps].value; };
    roughness_.push_back(std::abs(back(0) - back(3) - (3 * (back(1) - back(2)))));
    if (roughness_.size() > noise_samples) roughness_.pop_front();
    if (++roughness_count_ % noise_every != 0) return;
    const auto box = static_cast<double>(box_);
    const double filter_gain = std::sqrt(((2 * box * box) + 1) / (3 * box * box * box));
    noise_ = median_gain * filter_gain * median(roughness_) / roughness_of_noise;
}

// At a run's ends the triangle is cut short.
void Smoother::emit(std::vector<Sample>& out) {
    const std::int64_t middle = std::ssize(run_) - waiting_--;
    Sample sample = run_[middle];
    double sum = 0;
    double weights = 0;
    for (std::int64_t i = std::max<std::int64_t>(middle - box_ + 1, 0); i < std::ssize(run_); ++i) {
        const double weight = sensor_.weight(i - middle);
        sum += weight * (run_[i].value - sample.value);
        weights += weight;
    }
    sample.value += sum / weights;
    sample.residual_power += std::pow(sample.unfiltered - sample.value, 2);
    sample.noise = noise_;
    out.push_back(sample);
}

}  // namespace dosetrace::breath
