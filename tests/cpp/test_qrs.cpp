#include <algorithm>
#include <cmath>

#include "check.hpp"
#include "kernels/qrs/detector.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_qrs {
namespace {

template <class T>
qrs::Beats detect(const std::vector<T>& ecg, double fs, bool cut) {
    qrs::Detector detector(fs);
    qrs::Beats beats;
    const auto push = [&](std::span<const T> chunk) { detector.push(chunk, beats); };
    cut ? in_chunks(ecg, 1, push) : push(ecg);
    detector.flush(beats);
    return beats;
}

template <class T>
void check_beats(double fs) {
    const qrs::Beats beats = detect(heartbeats<T>(24, fs), fs, true);
    check(beats.sample.size() == 30);
    double expected_s = 0.4;
    for (const std::int64_t sample : beats.sample) {
        check_near(static_cast<double>(sample) / fs, expected_s, 0.021);
        expected_s += 0.8;
    }
}

TEST(beats_are_found_at_any_rate_and_in_any_type) {
    for (const double fs : {50.0, 128.0, 160.0, 219.0, 360.0, 4000.0}) check_beats<double>(fs);
    check_beats<float>(250);
    check_beats<std::int16_t>(1000);
}

TEST(beats_resume_after_wild_samples_however_they_are_cut) {
    const Values ecg = spoiled(heartbeats(240, 250));
    const qrs::Beats beats = detect(ecg, 250, true);
    const qrs::Beats whole = detect(ecg, 250, false);
    const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
    check(std::ranges::equal(beats.snr, whole.snr, same));
    check(beats.sample == whole.sample && std::ranges::equal(beats.risk, whole.risk, same));
    check_near(static_cast<double>(beats.sample.back()) / 250, 239.6, 0.02);
}

TEST(no_beats_are_found_in_a_few_flat_samples) {
    for (std::size_t count = 0; count < 70; ++count) {
        check(detect(Values(count), 250, false).sample.empty());
    }
}

}  // namespace
}  // namespace dosetrace::tests::of_qrs
