// Some 70 bins a frame, all in cache. The loops have no branches, and the compiler vectorises them.
#include "sonar/chest/loops.hpp"

#include "simd/vector.hpp"

namespace dosetrace::chest {
namespace {

using simd::Floats;

// Neighbouring bins have correlated noise, so a few dozen of them suffice. Among so few, ranking
// each by counting is quicker than selection.
Spread spread_of(float* values, std::int64_t count) {
    constexpr std::int64_t lanes = simd::float_lanes;
    const std::int64_t stride = 1 + (count / 48);
    const std::int64_t taken = count / stride;
    for (std::int64_t i = 0; i < taken; ++i) values[i] = values[i * stride];
    for (std::int64_t i = 0; i < lanes; ++i) values[taken + i] = values[0];
    Floats quartiles{};
    Floats maxima{};
    // Three vectors are ranked in one pass, which is all of them on the widest target.
    for (std::int64_t first = 0; first < taken; first += 3 * lanes) {
        Floats some[3];
        decltype(Floats{} < Floats{}) smaller[3] = {};
        for (std::int64_t k = 0; k < 3; ++k)
            some[k] = simd::load(values + simd::min(first + (k * lanes), taken));
        for (std::int64_t i = 0; i < taken; ++i) {
            for (std::int64_t k = 0; k < 3; ++k) smaller[k] -= values[i] < some[k];
        }
        for (std::int64_t k = 0; k < 3; ++k) {
            const Floats low = smaller[k] <= static_cast<int>(taken / 4) ? some[k] : Floats{};
            quartiles = simd::max(low, quartiles);
            maxima = simd::max(some[k], maxima);
        }
    }
    Spread spread{.lower_quartile = 0, .max = 0};
    for (std::int64_t i = 0; i < lanes; ++i) {
        spread.lower_quartile = simd::max(spread.lower_quartile, quartiles[i]);
        spread.max = simd::max(spread.max, maxima[i]);
    }
    return spread;
}

Spread second_difference(const float* __restrict profile, std::int64_t bins, float* __restrict last,
                         float* __restrict last_change, float* __restrict scratch) {
    for (std::int64_t i = 0; i < 2 * bins; ++i) {
        const float change = profile[i] - last[i];
        scratch[i] = (change - last_change[i]) * (change - last_change[i]);
        last_change[i] = change;
        last[i] = profile[i];
    }
    float* __restrict powers = scratch + (2 * bins);
    for (std::int64_t bin = 0; bin < bins; ++bin)
        powers[bin] = scratch[2 * bin] + scratch[(2 * bin) + 1];
    return spread_of(powers, bins);
}

int count_sudden(const float* __restrict rows, std::int64_t bins, ChangeRules rules,
                 const float* __restrict gates, const float* __restrict max_cosines,
                 float* __restrict steps, float* __restrict agreements, float* __restrict means,
                 float* __restrict variances) {
    const std::int64_t stride = 2 * bins;
    int sudden = 0;
    for (std::int64_t bin = 0; bin < bins; ++bin) {
        float echo = 0;
        float power = 0;
        float agreement = 0;
        float deviation = 0;
#pragma GCC unroll 2
        for (std::int64_t part = 0; part < 2; ++part) {
            const std::int64_t i = (2 * bin) + part;
            const float now = rows[(2 * stride) + i];
            const float step = now - rows[stride + i];
            echo += now * now;
            power += step * step;
            agreement += step * (rows[stride + i] - rows[i]);
            means[i] += rules.slow_alpha * (now - means[i]);
            deviation += (now - means[i]) * (now - means[i]);
        }
        steps[bin] += rules.fast_alpha * (power - steps[bin]);
        agreements[bin] += rules.fast_alpha * (agreement - agreements[bin]);
        const float gate =
            simd::max(simd::max(gates[bin], rules.min_power),
                      simd::max(rules.echo_gate * echo, rules.own_gate * variances[bin]));
        sudden += static_cast<int>(power > gate) &
                  static_cast<int>(agreements[bin] < max_cosines[bin] * steps[bin]);
        variances[bin] += rules.slow_alpha * (deviation - variances[bin]);
    }
    return sudden;
}

int sudden_changes(const float* rows, std::int64_t bins, ChangeRules rules, Changes changes) {
    return count_sudden(rows, bins, rules, changes.gates, changes.max_cosines, changes.steps,
                        changes.agreement, changes.means, changes.variances);
}

void sum_products(const float* __restrict rows, std::int64_t count, std::int64_t bins,
                  std::int64_t bin, float* __restrict sums, float* __restrict products,
                  float* __restrict squares) {
    for (const float* row = rows; row < rows + (2 * bins * count); row += 2 * bins) {
        const float real = row[2 * bin] - rows[2 * bin];
        const float imag = row[(2 * bin) + 1] - rows[(2 * bin) + 1];
        for (std::int64_t i = 0; i < 2 * bins; i += 2) {
            const float x = row[i] - rows[i];
            const float y = row[i + 1] - rows[i + 1];
            sums[i] += x;
            sums[i + 1] += y;
            squares[i] += x * x;
            squares[i + 1] += y * y;
            products[i] += (x * real) + (y * imag);
            products[i + 1] += (y * real) - (x * imag);
        }
    }
}

constexpr Loops loops{.second_difference = second_difference,
                      .sudden_changes = sudden_changes,
                      .sum_products = sum_products};

}  // namespace

const Loops& Loops::for_target(simd::Compiled) { return loops; }

}  // namespace dosetrace::chest
