#include "check.hpp"
#include "periods/averager.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_periods {
namespace {

periods::Averages average(const Values& ecg, double fs, bool paper) {
    periods::Averager averager(fs, 30, paper);
    periods::Averages all;
    const auto keep = [&](const periods::Averages& more) {
        append(all.windows, more.windows);
        append(all.means, more.means);
    };
    in_chunks(ecg, 1, [&](std::span<const double> chunk) { keep(averager.push(chunk)); });
    keep(averager.flush());
    return all;
}

TEST(windows_average_their_periods) {
    for (const bool paper : {false, true}) {
        const double fs = paper ? 250 : 128;
        const periods::Averages out = average(spoiled(heartbeats(100, fs)), fs, paper);
        check(out.windows.size() > 10 && out.means.size() % out.windows.size() == 0);
        check_near(out.windows[0].rr_s, 0.8, 0.01);
        check_near(static_cast<double>(out.windows[0].periods), 35, 4);
    }
}

TEST(a_short_recording_gives_one_window) {
    check(average(heartbeats(9, 500), 500, false).windows.size() == 1);
}

}  // namespace
}  // namespace dosetrace::tests::of_periods
