#include "check.hpp"
#include "kernels/huber/fits.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_huber {
namespace {

huber::Options with_scale(std::optional<double> scale) {
    return {.scale = scale, .progress = [](std::int64_t) {}};
}

// Slight noise, an outlier in every 19 and one missing value.
Values disturbed(Values y) {
    Noise draw;
    for (std::size_t i = 0; i < y.size(); ++i) y[i] += (1e-3 * draw()) + (i % 19 == 9 ? 5 : 0);
    y[y.size() / 2] = missing;
    return y;
}

TEST(a_line_is_fitted_through_outliers) {
    for (const std::size_t count : {23, 64, 257, 3001}) {
        const double step = 1 / static_cast<double>(count);
        Values design(2 * count, 1);
        for (std::size_t i = 0; i < count; ++i) design[(2 * i) + 1] = static_cast<double>(i) * step;
        const Values y = disturbed(tabulate(count, [&](double i) { return 3 - (2 * i * step); }));
        const huber::Fit fit = huber::fit_linear(design, 2, y, false, with_scale({}));
        check(fit.converged);
        check_near(fit.parameters[0], 3, 0.01);
        check_near(fit.parameters[1], -2, 0.01);
        check_near(huber::fit_linear(design, 2, y, true, with_scale(1)).parameters[1], 0, 1e-9);
    }
}

TEST(a_decay_is_fitted_through_outliers) {
    for (const std::size_t count : {41, 128, 1801}) {
        const Values t =
            tabulate(count, [&](double i) { return 900 * i / static_cast<double>(count); });
        Values y = t;
        for (double& value : y) value = 0.9 - (0.3 * std::exp(-value / 200));
        for (const auto scale : {std::optional<double>(), std::optional(0.002)}) {
            const huber::Fit fit = huber::fit_decay(t, disturbed(y), with_scale(scale));
            check_near(fit.parameters[0], 0.9, 0.01);
            check_near(fit.parameters[1], 0.3, 0.01);
            check_near(fit.parameters[2], 200, 5);
        }
    }
}

TEST(too_few_rows_give_no_decay) {
    for (std::size_t count = 0; count < 3; ++count) {
        check(
            std::isnan(huber::fit_decay(noise(count), noise(count), with_scale({})).parameters[2]));
    }
}

}  // namespace
}  // namespace dosetrace::tests::of_huber
