#include "check.hpp"
#include "kernels/stats/stats.hpp"
#include "kernels/stats/windows.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_stats {
namespace {

TEST(moving_means_and_medians_follow_a_ramp) {
    const Values ramp = tabulate(203, [](double i) { return i; });
    for (const std::size_t width : {1, 3, 17, 203}) {
        Values means(ramp.size() - width + 1);
        Values medians(means.size());
        stats::moving_means(ramp, width, 1, means);
        stats::moving_quantiles(ramp, width, 1, 0.5, medians);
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
        const stats::Moments moments = stats::moments(twos);
        check(moments.count == static_cast<double>(count - 1));
        check(moments.sum == 2 * moments.count && moments.sum_of_squares == 4 * moments.count);
    }
}

TEST(codes_become_rows_and_rows_their_lengths) {
    const Values table = tabulate(1 << 16, [](double code) { return code / 2; });
    for (std::size_t count = 1; count < 40; ++count) {
        const std::vector<std::uint16_t> x(count, 4), y(count, 6), z(count, 12);
        const auto column = [&](const auto& codes) {
            return stats::Coded{.codes = codes.data(), .table = table.data()};
        };
        Values rows(3 * count);
        Values lengths(count);
        stats::decode(std::array{column(x), column(y), column(z)}, rows);
        stats::magnitudes(rows, lengths);
        check(lengths == Values(count, 7));
    }
}

TEST(windows_match_plain_sums) {
    for (const std::int64_t sensors : {1, 2}) {
        for (const std::int64_t half : {1, 13, 50}) {
            const std::int64_t columns = 3 * sensors;
            const Values rows = noise(columns * ((9 * half) + (half / 2)));
            stats::Windows stream(half, sensors);
            std::vector<stats::Features> found;
            in_chunks(rows, columns,
                      [&](std::span<const double> chunk) { append(found, stream.push(chunk)); });
            check(std::ssize(found) == 8 * sensors);
            double sum = 0;
            double max = -1;
            for (std::int64_t row = 7 * half; row < 9 * half; ++row) {
                sum += rows[((row + 1) * columns) - 1];
                max = std::max(max, rows[((row + 1) * columns) - 1]);
            }
            check_near(found.back().mean[2], sum / static_cast<double>(2 * half), 1e-12);
            check(found.back().max[2] == max);
        }
    }
}

TEST(blocks_count_only_rows_that_are_present) {
    Values rows = noise(75);
    rows[64] = missing;
    stats::Blocks blocks(10, 1);
    check(blocks.push(rows).size() == 2);
    check(blocks.flush().at(0).count == 4);
}

}  // namespace
}  // namespace dosetrace::tests::of_stats
