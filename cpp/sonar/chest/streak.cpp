// Adding a frame's chirps takes 15 dB or more from an echo with a walker's Doppler shift. So this
// is track-before-detect: along each straight line through range and time, it sums the echo's
// contrast with what its range held shortly before and after.
#include "sonar/chest/streak.hpp"

#include <numeric>

namespace dosetrace::chest {
namespace {

constexpr double clearance_m = 0.15;
constexpr double length_m = 0.45;
constexpr double min_length_m = 0.3;

constexpr double slowest_m_per_s = 0.3;
constexpr double speed_ratio = 1.15;
constexpr int speeds = 14;

constexpr double rest_s = 1;
constexpr double guard_s = 0.4;
constexpr double around_s = 1.2;

// The cap keeps one strong frame from making a streak. Noise does not reach the minimum mean
// contrast on both halves of a line.
constexpr double max_contrast = 8;
constexpr double min_contrast = 3.3;

// An echo that moves at the seat smears this share of its power over the ranges behind it.
constexpr double smear_share = 0.005;

// The squared distance of each frame's echo from its final resting value.
std::vector<double> residual_power(const Geometry& geometry, const Window& window,
                                   std::int64_t bin) {
    const std::int64_t resting = std::min(window.size(), geometry.frames(rest_s));
    Point rest;
    for (std::int64_t frame = window.last - resting; frame < window.last; ++frame) {
        rest += window.history->at(frame, bin) / static_cast<double>(resting);
    }
    std::vector<double> powers(window.size());
    for (std::int64_t i = 0; i < window.size(); ++i) {
        powers[i] = std::norm(window.history->at(window.first + i, bin) - rest);
    }
    return powers;
}

// Each frame's power floor behind the seat: the noise, or the smear of movement at the seat.
std::vector<double> floors(const Geometry& geometry, const Window& window, std::int64_t seat) {
    std::vector<double> result(window.size());
    for (std::int64_t bin = geometry.bin_at(nearest_m); bin <= seat; ++bin) {
        const std::vector<double> powers = residual_power(geometry, window, bin);
        for (std::int64_t i = 0; i < window.size(); ++i) {
            const double noise = (*window.history)[window.first + i].slow_noise;
            result[i] = std::max({result[i], smear_share * powers[i], noise});
        }
    }
    return result;
}

std::vector<double> contrasts(const Geometry& geometry, const std::vector<double>& powers,
                              const std::vector<double>& floor) {
    std::vector<double> sums(powers.size() + 1);
    std::partial_sum(powers.begin(), powers.end(), sums.begin() + 1);
    const std::int64_t guard = geometry.frames(guard_s);
    const std::int64_t radius = geometry.frames(around_s);
    std::vector<double> result(powers.size());
    for (std::int64_t i = radius; i < std::ssize(powers) - radius; ++i) {
        const double around =
            sums[i - guard] - sums[i - radius] + sums[i + radius] - sums[i + guard];
        const double usual = std::max(around / static_cast<double>(2 * (radius - guard)), floor[i]);
        if (usual > 0) result[i] = std::min(powers[i] / usual, max_contrast);
    }
    return result;
}

}  // namespace

bool streak_recedes(const Geometry& geometry, Window window, std::int64_t bin) {
    const std::int64_t nearest = bin + geometry.bins(clearance_m);
    const std::int64_t half = std::min(geometry.bins(length_m), geometry.ranges - nearest) / 2;
    if (half < std::max<std::int64_t>(geometry.bins(min_length_m) / 2, 3)) return false;
    while (!window.history->holds(window.first)) ++window.first;
    const std::vector<double> floor = floors(geometry, window, bin);
    std::vector<std::vector<double>> map;
    map.reserve(2 * half);
    for (std::int64_t i = 0; i < 2 * half; ++i) {
        map.push_back(contrasts(geometry, residual_power(geometry, window, nearest + i), floor));
    }

    for (int speed = 0; speed < speeds; ++speed) {
        const double frames_per_bin =
            geometry.step_m * geometry.rate_hz / (slowest_m_per_s * std::pow(speed_ratio, speed));
        const auto lag = [&](std::int64_t i) {
            return std::llround(frames_per_bin * static_cast<double>(i));
        };
        std::vector<double> sums[2];
        const std::int64_t starts = std::max<std::int64_t>(window.size() - lag(2 * half), 0);
        for (std::int64_t i = 0; i < 2 * half; ++i) {
            std::vector<double>& sum = sums[i / half];
            sum.resize(starts);
            const std::int64_t later = lag(i);
            for (std::int64_t start = 0; start < starts; ++start)
                sum[start] += map[i][start + later];
        }
        for (std::int64_t start = 0; start < starts; ++start) {
            const double weaker = std::min(sums[0][start], sums[1][start]);
            if (weaker > min_contrast * static_cast<double>(half)) return true;
        }
    }
    return false;
}

}  // namespace dosetrace::chest
