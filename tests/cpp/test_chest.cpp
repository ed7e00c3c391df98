#include "check.hpp"
#include "signals.hpp"
#include "sonar/chest/tracker.hpp"

namespace dosetrace::tests::of_chest {
namespace {

constexpr std::size_t ranges = 71;
constexpr std::size_t frames = 700;
constexpr chest::Geometry geometry{.ranges = ranges,
                                   .step_m = 0.0214,
                                   .rate_hz = 1 / 0.15,
                                   .wavelength_m = 0.01715,
                                   .max_range_m = 1};

// A chest at 0.6 m moves 2 mm either way. It rushes from frame 300, and from 500 the chirp is
// lost.
std::vector<chest::Echo> scene() {
    std::vector<chest::Echo> profiles;
    Noise draw;
    for (std::size_t frame = 0; frame < frames; ++frame) {
        const auto count = static_cast<double>(frame);
        const bool rushes = frame >= 300 && frame < 330;
        const double near_m = 0.002 * (rushes ? 2 * count : std::sin(turn * count * 0.15 / 4));
        for (std::size_t range = 0; range < ranges; ++range) {
            const auto lobe = [&](double at) {
                return std::exp(-std::pow((static_cast<double>(range) - at) / 2.4, 2));
            };
            const std::complex<double> echo =
                lobe(0) + std::polar(0.05 * lobe(28), 2 * turn * near_m / geometry.wavelength_m) +
                (1e-4 * std::complex{draw(), draw()});
            profiles.emplace_back(frame >= 500 && frame < 530 ? std::complex(missing, missing)
                                                              : echo);
        }
    }
    return profiles;
}

chest::Track follow(bool cut) {
    chest::Tracker tracker(geometry);
    chest::Track track;
    const auto push = [&](std::span<const chest::Echo> chunk) { tracker.push(chunk, track); };
    cut ? in_chunks(scene(), ranges, push) : push(scene());
    tracker.flush(track);
    return track;
}

TEST(a_chest_is_followed_through_motion_and_silence) {
    const chest::Track track = follow(true);
    check(track.view.size() == frames &&
          same(track.displacement_mm, follow(false).displacement_mm));
    check(track.view[315] == breath::View::motion);
    check(track.view[515] == breath::View::no_chirp);
    for (const std::size_t frame : {200, 650}) {
        check_near(track.distance_m[frame], 0.6, 0.05);
        const auto [low, high] =
            std::ranges::minmax(std::span(track.displacement_mm).subspan(frame, 40));
        check_near(high - low, 4, 0.4);
    }
}

}  // namespace
}  // namespace dosetrace::tests::of_chest
