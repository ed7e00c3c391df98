#include "check.hpp"
#include "kernels/stats/stats.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_series {
namespace {

TEST(moving_means_and_medians_follow_a_ramp) {
    const Values ramp = tabulate(203, [](double i) { return i; });
    for (const std::size_t width : {1, 3, 17, 203}) {
        Values means(ramp.size() - width + 1);
        Values medians(means.size());
        series::moving_means(ramp, width, 1, means);
        series::moving_quantiles(ramp, width, 1, 0.5, medians);
        for (std::size_t i = 0; i < means.size(); ++i) {
            check_near(means[i], ramp[i + (width / 2)], 1e-9);
            check_near(medians[i], ramp[i + (width / 2)], 1e-9);
        }
    }
}

TEST(moments_leave_out_what_is_missing) {
    for (std::size_t count = 1; count < 70; ++count) {
        Values twos(count, 2);
        twos[count / 2] = missing;
        const series::Moments moments = series::moments(twos);
        check(moments.count == static_cast<double>(count - 1));
        check(moments.sum == 2 * moments.count && moments.sum_of_squares == 4 * moments.count);
    }
}

TEST(codes_become_rows_and_rows_their_lengths) {
    const Values table = tabulate(1 << 16, [](double code) { return code / 2; });
    for (std::size_t count = 1; count < 40; ++count) {
        const std::vector<std::uint16_t> x(count, 4), y(count, 6), z(count, 12);
        const auto column = [&](const auto& codes) {
            return series::Coded{.codes = codes.data(), .table = table.data()};
        };
        Values rows(3 * count);
        Values lengths(count);
        series::decode(std::array{column(x), column(y), column(z)}, rows);
        series::magnitudes(rows, lengths);
        check(lengths == Values(count, 7));
    }
}

}  // namespace
}  // namespace dosetrace::tests::of_series
