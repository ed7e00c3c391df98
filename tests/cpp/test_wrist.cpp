#include "check.hpp"
#include "signals.hpp"
#include "wrist/candidate_finder.hpp"
#include "wrist/gesture_finder.hpp"
#include "wrist/smoking_finder.hpp"

namespace dosetrace::tests::of_wrist {
namespace {

// The forearm is raised from 15 to 18 s, and at rest otherwise.
Values acceleration(double fs, std::size_t columns) {
    Values rows = noise(static_cast<std::size_t>(80 * fs) * columns);
    for (double& value : rows) value *= 0.01;
    for (std::size_t row = 0; row * columns < rows.size(); ++row) {
        const double time_s = static_cast<double>(row) / fs;
        const double angle = 1.1 * std::clamp(2.5 - std::abs(time_s - 16.5), 0.0, 1.0);
        rows[row * columns] += std::sin(angle);
        rows[(row * columns) + 2] += std::cos(angle);
    }
    return spoiled(rows);
}

TEST(a_raised_hand_is_a_gesture) {
    for (const std::int64_t columns : {3, 6}) {
        const double fs = columns == 3 ? 25 : 102.4;
        wrist::GestureFinder finder(fs, columns);
        std::vector<wrist::Gesture> found;
        in_chunks(acceleration(fs, columns), columns,
                  [&](std::span<const double> chunk) { append(found, finder.push(chunk)); });
        append(found, finder.flush());
        check(!found.empty());
        check_near(found[0].arrival_s, 15, 0.6);
        check_near(found[0].departure_s, 18, 0.6);
        check_near(found[0].x_g, std::sin(1.1), 0.05);
    }
}

TEST(a_raised_hand_is_a_candidate) {
    wrist::CandidateFinder finder(25, wrist::Forearm::x);
    std::vector<wrist::Candidate> found;
    in_chunks(acceleration(25, 3), 3,
              [&](std::span<const double> chunk) { append(found, finder.push(chunk)); });
    append(found, finder.flush());
    check(!found.empty());
    check_near(found[0].arrival_s, 14.5, 0.3);
    check_near(found[0].departure_s, 18.5, 0.3);
    check_near(found[0].features.along_g, std::sin(1.1), 0.05);
}

TEST(like_gestures_at_the_pace_of_puffs_are_a_chain) {
    for (const double pace_s : {6.0, 30.0}) {
        std::vector<wrist::Candidate> gestures(8);
        double now_s = 0;
        for (wrist::Candidate& each : gestures) {
            each.start_s = each.arrival_s = now_s += pace_s;
            each.departure_s = each.end_s = now_s + 3;
            each.along_g = 0.8;
            each.score = 2;
        }
        wrist::SmokingFinder finder(0, {.min_gestures = 4, .min_evidence = 10, .max_gap_s = 240});
        const wrist::Smoking found = finder.push(gestures, 1000);
        check(found.puffs.size() == 8);
        check(found.chains.size() == (pace_s == 30 ? 1 : 0));
    }
}

}  // namespace
}  // namespace dosetrace::tests::of_wrist
