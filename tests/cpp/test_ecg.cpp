#include "check.hpp"
#include "ecg/stream.hpp"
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

}  // namespace
}  // namespace dosetrace::tests::of_ecg
