#include "ecg/rr_cleaner.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace dosetrace::ecg {
namespace {

constexpr double min_rr_s = 0.3;
constexpr double max_rr_s = 2;

// The variant of the laboratory of Hossain et al. (2014). Berntson's own factor is 3.32.
constexpr double expected_factor = 4.5;
constexpr double min_criterion_s = 0.2;

// After a pause this long, the past says nothing about the next interval.
constexpr double pause_s = 30;

constexpr std::size_t update_every = 32;
constexpr std::size_t median_length = 9;
constexpr int stale_after_rejections = 3;

double order_statistic(std::span<double> values, std::size_t rank) {
    const auto place = values.begin() + static_cast<std::ptrdiff_t>(rank);
    std::ranges::nth_element(values, place);
    return *place;
}

}  // namespace

bool RRCleaner::keep(double time_s, double rr_s) {
    if (!(rr_s >= min_rr_s && rr_s <= max_rr_s)) return false;
    if (time_s - last_time_s_ > pause_s) {
        count_ = 0;
        criterion_s_ = min_criterion_s;
        snapshot_count_ = 0;
    }
    last_time_s_ = time_s;

    // The median lets the series find its way back after artefacts or a real change of rate.
    const auto near = [&](double other_s) {
        const double difference_s = std::abs(rr_s - other_s);
        return difference_s <= min_criterion_s || difference_s <= criterion_s();
    };
    const bool kept = count_ == 0 || (rejected_ < stale_after_rejections && near(last_kept_s_)) ||
                      near(recent_median(past_, count_));
    last_kept_s_ = kept ? rr_s : last_kept_s_;
    rejected_ = kept ? 0 : std::min(rejected_ + 1, stale_after_rejections);

    past_[count_++ % past_.size()] = rr_s;
    if (count_ % update_every == 0) {
        snapshot_ = past_;
        snapshot_count_ = count_;
    }
    return kept;
}

double RRCleaner::recent_median(const Past& past, std::size_t count) {
    std::array<double, median_length> recent{};
    const std::size_t length = std::min(count, median_length);
    for (std::size_t i = 0; i < length; ++i) recent[i] = past[(count - 1 - i) % past.size()];
    return order_statistic(std::span(recent).first(length), length / 2);
}

// Few intervals deviate enough to need the criterion, so it is computed only on demand.
double RRCleaner::criterion_s() {
    const std::size_t count = std::exchange(snapshot_count_, 0);
    if (count == 0) return criterion_s_;
    Past steps{};
    const std::size_t length = std::min(count, snapshot_.size()) - 1;
    for (std::size_t i = 0; i < length; ++i) {
        steps[i] = snapshot_[(count - 1 - i) % snapshot_.size()] -
                   snapshot_[(count - 2 - i) % snapshot_.size()];
    }
    const std::span<double> used = std::span(steps).first(length);
    const double quartile_deviation =
        (order_statistic(used, 3 * length / 4) - order_statistic(used, length / 4)) / 2;
    const double median_s = recent_median(snapshot_, count);
    const double largest_expected = expected_factor * quartile_deviation;
    const double smallest_artefact = (median_s - (2.9 * quartile_deviation)) / 3;
    // Frequent artefacts inflate the deviation; the cap keeps a missed beat from ever passing.
    const double criterion_s = std::min((largest_expected + smallest_artefact) / 2, median_s / 3);
    criterion_s_ = std::max(criterion_s, min_criterion_s);
    return criterion_s_;
}

}  // namespace dosetrace::ecg
