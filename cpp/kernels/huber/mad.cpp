#include "kernels/huber/mad.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace dosetrace::huber {
namespace {

constexpr double normal_mad = 0.6744897501960817;

// Counting is cheap and selecting is not, so a bracket of about twice this many values is moved
// until it holds the median.
constexpr double bracket_half_count = 8;
constexpr int max_moves = 8;

}  // namespace

double Mad::measure(std::span<const double> residuals) {
    if (!middle_) middle_ = std::make_unique_for_overwrite<double[]>(residuals.size());
    if (deviation_ == 0) {
        // A rough size to start from: the median magnitude of a few residuals.
        std::array<double, 31> sample{};
        for (std::size_t i = 0; i < sample.size(); ++i) {
            sample[i] = std::abs(residuals[i * residuals.size() / sample.size()]);
        }
        std::ranges::nth_element(sample, sample.begin() + 15);
        deviation_ = sample[15];
    }
    centre_ = median(residuals, false, centre_);
    deviation_ = median(residuals, true, deviation_);
    return deviation_ / normal_mad;
}

double Mad::median(std::span<const double> values, bool folded, double guess) {
    const std::int64_t rows = std::ssize(values);
    const std::int64_t lower_rank = (rows - 1) / 2;
    const std::int64_t upper_rank = rows / 2;
    // The distance from one value to the next near the middle of a normal sample.
    double spacing = (folded ? 2.3 : 3.7) * deviation_ / static_cast<double>(rows);
    double reach = bracket_half_count * spacing;
    BracketCounts counts{};
    for (int move = 0; !(counts.below <= lower_rank && upper_rank < counts.below + counts.between);
         ++move) {
        if (move > max_moves) return std::numeric_limits<double>::quiet_NaN();
        if (move == max_moves) reach = std::numeric_limits<double>::infinity();
        counts = loops_->bracket(values.data(), rows, centre_, folded, guess - reach, guess + reach,
                                 middle_.get());
        if (const auto held = static_cast<double>(counts.between); held >= bracket_half_count) {
            spacing = 2 * reach / held;
        }
        const std::int64_t bracket_rank = counts.below + (counts.between / 2);
        guess += spacing * static_cast<double>(upper_rank - bracket_rank);
        reach *= 1.5;
    }
    const std::span<double> held(middle_.get(), static_cast<std::size_t>(counts.between));
    const auto upper = held.begin() + (upper_rank - counts.below);
    std::ranges::nth_element(held, upper);
    return lower_rank == upper_rank ? *upper
                                    : (*std::max_element(held.begin(), upper) + *upper) / 2;
}

}  // namespace dosetrace::huber
