#include "check.hpp"
#include "ecg/beat_averager.hpp"
#include "ecg/intervals.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_ecg {
namespace {

ecg::Settled settle(const Values& samples, bool cut) {
    ecg::Stream stream(250, 1250, {.missing = 0.2, .on_rails = 0.5, .on_each_rail = 0.2}, 2);
    ecg::Settled out;
    const auto push = [&](std::span<const double> chunk) {
        stream.push(chunk, [](double sample) { return sample; }, out);
    };
    cut ? in_chunks(samples, 1, push) : push(samples);
    stream.flush(out);
    return out;
}

TEST(clean_ecg_gives_its_intervals) {
    const ecg::Settled out = settle(heartbeats(60, 250), true);
    check(out.statuses == std::vector<std::uint8_t>(12, series::good));
    check(out.rr_s.size() == 74);
    for (const double rr_s : out.rr_s) check_near(rr_s, 0.8, 0.01);
}

TEST(windows_are_judged_alike_however_they_are_cut) {
    Values samples = spoiled(heartbeats(123, 250));
    std::fill_n(&samples[1250], 1250, missing);
    std::fill_n(&samples[5000], 1250, 3);
    const ecg::Settled cut = settle(samples, true);
    const ecg::Settled whole = settle(samples, false);
    check(cut.statuses.at(1) == series::missing && cut.statuses.at(4) == series::flat);
    check(cut.statuses == whole.statuses && cut.kept == whole.kept && same(cut.rr_s, whole.rr_s));
}

TEST(a_missed_beat_is_removed_and_its_neighbours_kept) {
    rr::Cleaner cleaner;
    Noise draw;
    double time_s = 0;
    for (int beat = 0; beat < 400; ++beat) {
        const bool missed = beat % 90 == 89;
        const double rr_s = (missed ? 1.6 : 0.8) + (0.01 * draw());
        time_s += rr_s;
        const bool kept = cleaner.keep(time_s, rr_s);
        check(beat < 10 || kept != missed);
    }
    check(!cleaner.keep(time_s + 1, missing));
}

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
}  // namespace dosetrace::tests::of_ecg
