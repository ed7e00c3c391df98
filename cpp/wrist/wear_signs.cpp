#include "wrist/wear_signs.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::wrist {
namespace {

// A wrist has moved if its posture differs by this (5 degrees) from an epoch before, or its samples
// spread by `shaken_g`. In 169 h of nurses' work, 10 minutes pass without either only once.
constexpr double moved_g = 0.08;
constexpr double shaken_g = 0.1;
constexpr double constant_g = 1e-9;
constexpr double quiet_g = 0.02;
constexpr Limits one_g{0.9, 1.1};
// Gravity gives the mean of a tick about this magnitude, and about the direction of the last one.
constexpr Limits gravity_g{0.5, 2.0};
constexpr double min_product_g2 = 0.1;
// A sensor is at rest while its spread is under this share of its magnitude.
constexpr double rest_share = 0.05;

Vector vector_of(const double (&values)[3]) {
    return {.x = values[0], .y = values[1], .z = values[2]};
}
bool within(double value, Limits limits) { return limits.first <= value && value <= limits.second; }
bool any_beyond(Vector a, double limit) {
    return std::max({std::abs(a.x), std::abs(a.y), std::abs(a.z)}) > limit;
}
bool stays_within(double step, double variance, double limit_g) {
    return std::abs(step) < limit_g && variance < limit_g * limit_g;
}

// The largest standard deviation of an axis.
double spread_g(std::span<const stats::AxisMoments> epoch) {
    double count = 0;
    Vector sum;
    for (const stats::AxisMoments& tick : epoch) {
        count += tick.count;
        if (tick.count > 0) sum = sum + (vector_of(tick.mean) * tick.count);
    }
    Vector squares;
    for (const stats::AxisMoments& tick : epoch) {
        if (tick.count == 0) continue;
        const Vector offset = vector_of(tick.mean) - (sum * (1 / count));
        squares = squares + vector_of(tick.squares) + (squared(offset) * tick.count);
    }
    return std::sqrt(std::max({squares.x, squares.y, squares.z}) / count);
}

}  // namespace

void WearSigns::push(std::span<const stats::AxisMoments> ticks, std::span<bool> out) {
    for (std::size_t i = 0; i < ticks.size(); ++i, ++ticks_) {
        const auto set = [&](WearSign sign, bool holds) {
            out[(static_cast<std::size_t>(sign) * ticks.size()) + i] = holds;
        };
        const bool present = ticks[i].count > 0;
        const Vector mean = present ? vector_of(ticks[i].mean) : absent;
        const Vector variance =
            present ? vector_of(ticks[i].squares) * (1 / ticks[i].count) : absent;
        if (ticks_ == 0) means_.fill(mean);
        const Vector last = means_[(ticks_ + epoch_ticks - 1) % epoch_ticks];
        const Vector step = mean - last;
        const Vector turn = mean - std::exchange(means_[ticks_ % epoch_ticks], mean);

        set(WearSign::x_constant, stays_within(step.x, variance.x, constant_g));
        set(WearSign::x_quiet, stays_within(step.x, variance.x, quiet_g));
        set(WearSign::y_constant, stays_within(step.y, variance.y, constant_g));
        set(WearSign::y_quiet, stays_within(step.y, variance.y, quiet_g));
        set(WearSign::z_constant, stays_within(step.z, variance.z, constant_g));
        set(WearSign::z_quiet, stays_within(step.z, variance.z, quiet_g));
        set(WearSign::absent, !present);
        const bool jumped = any_beyond(step, moved_g);
        set(WearSign::jumped, jumped);
        set(WearSign::moved,
            jumped || any_beyond(turn, moved_g) || any_beyond(variance, shaken_g * shaken_g));
        const bool steady = !last.present() || dot(mean, last) > min_product_g2;
        const double size = mean.length();
        set(WearSign::gravity, steady && within(size, gravity_g));
        set(WearSign::off_one_g, !within(size, one_g));

        const double magnitude = std::sqrt(variance.x + variance.y + variance.z + mean.square());
        bool implausible = !within(magnitude, plausible_g_);
        if (!implausible && !within(magnitude, resting_g_)) {
            const auto rest = ticks.subspan(i - (i % epoch_ticks));
            const auto epoch = rest.first(std::min<std::size_t>(rest.size(), epoch_ticks));
            implausible = spread_g(epoch) < rest_share * magnitude;
        }
        set(WearSign::implausible, implausible);
    }
}

}  // namespace dosetrace::wrist
