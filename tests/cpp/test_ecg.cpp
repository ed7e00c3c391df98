#include "check.hpp"
#include "ecg/beat_averager.hpp"
#include "ecg/intervals.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_ecg {
namespace {

ecg::Intervals settle(const Values& samples, bool cut) {
    ecg::IntervalFinder stream(250, 1250);
    ecg::Intervals out;
    const auto push = [&](std::span<const double> chunk) {
        stream.push(chunk, [](double sample) { return sample; }, out);
    };
    cut ? in_chunks(samples, 1, push) : push(samples);
    stream.flush(out);
    return out;
}

TEST(clean_ecg_gives_its_intervals) {
    const ecg::Intervals out = settle(heartbeats(60, 250), true);
    check(out.statuses == std::vector(12, ecg::Status::good));
    check(out.rr_s.size() == 74);
    for (const double rr_s : out.rr_s) check_near(rr_s, 0.8, 0.01);
}

TEST(windows_are_judged_alike_however_they_are_cut) {
    Values samples = spoiled(heartbeats(123, 250));
    std::fill_n(&samples[1250], 1250, missing);
    std::fill_n(&samples[5000], 1250, 3);
    const ecg::Intervals cut = settle(samples, true);
    const ecg::Intervals whole = settle(samples, false);
    check(cut.statuses.at(1) == ecg::Status::missing && cut.statuses.at(4) == ecg::Status::flat);
    check(cut.statuses == whole.statuses && cut.kept == whole.kept && same(cut.rr_s, whole.rr_s));
}

TEST(a_missed_beat_is_removed_and_its_neighbours_kept) {
    ecg::RRCleaner cleaner;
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

ecg::Averages average(const Values& samples, double fs, bool paper) {
    ecg::BeatAverager averager(fs, 30, paper);
    ecg::Averages all;
    const auto keep = [&](const ecg::Averages& more) {
        append(all.windows, more.windows);
        append(all.means, more.means);
    };
    in_chunks(samples, 1, [&](std::span<const double> chunk) { keep(averager.push(chunk)); });
    keep(averager.flush());
    return all;
}

TEST(windows_average_their_beats) {
    for (const bool paper : {false, true}) {
        const double fs = paper ? 250 : 128;
        const ecg::Averages out = average(spoiled(heartbeats(100, fs)), fs, paper);
        check(out.windows.size() > 10 && out.means.size() % out.windows.size() == 0);
        check_near(out.windows[0].rr_s, 0.8, 0.01);
        check_near(static_cast<double>(out.windows[0].beats), 35, 4);
    }
}

TEST(a_short_recording_gives_one_window) {
    check(average(heartbeats(9, 500), 500, false).windows.size() == 1);
}

}  // namespace
}  // namespace dosetrace::tests::of_ecg
