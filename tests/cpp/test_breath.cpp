#include "check.hpp"
#include "signals.hpp"
#include "sonar/breath/stream.hpp"

namespace dosetrace::tests::of_breath {
namespace {

breath::Findings judge(const Values& trace, double fs, bool paper) {
    const breath::Rules rules{.paper = paper,
                              .baseline_s = 60,
                              .least_amplitude = 0.5,
                              .least_prominence = 0.3,
                              .apnea_s = 10,
                              .depression_bpm = 7,
                              .overdose_apnea_s = 30,
                              .after_motion_s = 20,
                              .shallow_share = 0.3,
                              .shallow_s = 45};
    breath::Stream stream(fs, rules, 0);
    breath::Findings found;
    in_chunks(trace, 1, [&](std::span<const double> chunk) { stream.push(chunk, {}, found); });
    stream.flush(static_cast<double>(trace.size()) / fs, found);
    return found;
}

// A breath every 4 s for 400 s, but none from 100 to 140 s.
Values breathing(double fs) {
    return tabulate(static_cast<std::size_t>(400 * fs), [fs, draw = Noise()](double i) mutable {
        const double time_s = i / fs;
        return (time_s > 100 && time_s < 140 ? 0 : 1 - std::cos(turn * time_s / 4)) +
               (0.01 * draw());
    });
}

breath::Edge first_ended(const breath::Findings& found, breath::Kind kind) {
    const auto edge = std::ranges::find_if(
        found.edges, [&](const breath::Edge& each) { return each.kind == kind && each.end_s; });
    check(edge != found.edges.end());
    return *edge;
}

TEST(a_pause_is_an_apnea_by_both_methods) {
    for (const double fs : {5.0, 62.5}) {
        for (const bool paper : {false, true}) {
            const breath::Findings found = judge(breathing(fs), fs, paper);
            check_near(static_cast<double>(found.breaths_s.size()), 90, 2);
            const breath::Edge apnea = first_ended(found, breath::Kind::apnea);
            check_near(apnea.start_s, 100, 3);
            check_near(apnea.end_s.value_or(0), 140, 3);
        }
    }
}

TEST(a_gap_is_lost_signal) {
    const breath::Findings found = judge(spoiled(breathing(5)), 5, false);
    check_near(first_ended(found, breath::Kind::no_signal).start_s, 200, 1);
}

}  // namespace
}  // namespace dosetrace::tests::of_breath
