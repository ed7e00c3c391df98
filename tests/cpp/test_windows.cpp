#include "check.hpp"
#include "kernels/stats/windows/windows.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_windows {
namespace {

TEST(windows_match_plain_sums) {
    for (const std::int64_t sensors : {1, 2}) {
        for (const std::int64_t half : {1, 13, 50}) {
            const std::int64_t columns = 3 * sensors;
            const Values rows = noise(columns * ((9 * half) + (half / 2)));
            windows::Windows stream(half, sensors);
            std::vector<windows::Features> found;
            in_chunks(rows, columns,
                      [&](std::span<const double> chunk) { append(found, stream.push(chunk)); });
            check(std::ssize(found) == 8 * sensors);
            double sum = 0;
            double most = -1;
            for (std::int64_t row = 7 * half; row < 9 * half; ++row) {
                sum += rows[((row + 1) * columns) - 1];
                most = std::max(most, rows[((row + 1) * columns) - 1]);
            }
            check_near(found.back().mean[2], sum / static_cast<double>(2 * half), 1e-12);
            check(found.back().max[2] == most);
        }
    }
}

TEST(blocks_count_only_rows_that_are_present) {
    Values rows = noise(75);
    rows[64] = missing;
    windows::Blocks blocks(10, 1);
    check(blocks.push(rows).size() == 2);
    check(blocks.flush().at(0).count == 4);
}

}  // namespace
}  // namespace dosetrace::tests::of_windows
