#include "check.hpp"
#include "kernels/fmcw/profiles.hpp"
#include "kernels/fmcw/spectra.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_fmcw {
namespace {

using fmcw::Echo;

// Harmonics of one size, with the phases of a sweep.
struct Sweep {
    std::int64_t period;
    std::int64_t first_bin;
    std::int64_t bins;
    bool high_pass;

    double phase(double k) const { return -turn / 2 * k * k / static_cast<double>(bins); }
    double cycles(double k) const {
        return (static_cast<double>(first_bin) + k) / static_cast<double>(period);
    }
};

constexpr std::int64_t chirps = 3;
constexpr std::int64_t frames = 14;
constexpr std::int64_t ranges = 37;
constexpr std::int64_t echo_range = 20;

// The direct path, and an echo a fifth as strong.
template <class T>
std::vector<T> recording(const Sweep& sweep) {
    const double delay =
        static_cast<double>(echo_range * sweep.period) / static_cast<double>(2 * (sweep.bins - 1));
    const std::vector<T> period = tabulate<T>(sweep.period, [&](double i) {
        double sum = 0;
        for (std::int64_t bin = 0; bin < sweep.bins; ++bin) {
            const auto k = static_cast<double>(bin);
            const auto wave = [&](double at) {
                return std::cos((turn * sweep.cycles(k) * at) + sweep.phase(k));
            };
            sum += wave(i - 31) + (0.2 * wave(i - 31 - delay));
        }
        return 100 * sum;
    });
    std::vector<T> audio;
    for (std::int64_t i = 0; i < frames * chirps; ++i) append(audio, period);
    return audio;
}

template <class T>
std::vector<Echo> profiles(const Sweep& sweep, const std::vector<T>& audio, bool cut) {
    const auto filter = tabulate<std::complex<double>>(sweep.bins, [&](double k) {
        const double window = 1 - std::cos(turn * k / static_cast<double>(sweep.bins - 1));
        const double gain =
            std::pow(2 * std::sin(turn / 2 * sweep.cycles(k)), sweep.high_pass ? 4 : 0);
        return std::polar(1e-5 * window / gain, -sweep.phase(k));
    });
    fmcw::ProfileStream stream({.period = static_cast<double>(sweep.period),
                                .chirps = chirps,
                                .first_bin = sweep.first_bin,
                                .filter = filter,
                                .high_pass = sweep.high_pass,
                                .min_contrast = 7,
                                .ranges = ranges});
    std::vector<Echo> out;
    const auto push = [&](std::span<const T> chunk) { stream.push(chunk, out); };
    cut ? in_chunks(audio, 1, push) : push(audio);
    stream.flush(out);
    return out;
}

template <class T>
void check_echo(const Sweep& sweep) {
    const std::vector<Echo> out = profiles(sweep, recording<T>(sweep), true);
    check(std::ssize(out) >= (frames - 2) * ranges);
    const Echo* profile = &out[5 * ranges];
    check_near(std::abs(profile[0]), 1, 0.01);
    check_near(std::abs(profile[echo_range]), 0.2, 0.01);
    check_near(std::abs(profile[ranges - 1]), 0, 0.01);
}

constexpr Sweep paper{.period = 480, .first_bin = 180, .bins = 41, .high_pass = true};

TEST(an_echo_appears_at_its_range) {
    check_echo<float>(paper);
    check_echo<std::int16_t>({.period = 2400, .first_bin = 900, .bins = 201, .high_pass = true});
    check_echo<double>({.period = 441, .first_bin = 180, .bins = 41, .high_pass = true});
    check_echo<float>({.period = 499, .first_bin = 20, .bins = 45, .high_pass = false});
}

TEST(wild_audio_gives_the_same_profiles_however_it_is_cut) {
    const std::vector<float> audio = spoiled(recording<float>(paper));
    const std::vector<Echo> cut = profiles(paper, audio, true);
    check(same(cut, profiles(paper, audio, false)));
    check(std::ranges::any_of(cut, [](Echo echo) { return std::isnan(echo.real()); }));
}

TEST(each_range_peaks_at_its_own_rate) {
    constexpr std::int64_t rates = 11;
    for (const std::int64_t length : {64, 201}) {
        std::vector<Echo> epoch(length * ranges);
        for (std::int64_t i = 0; i < length * ranges; ++i) {
            const std::int64_t steps = (i / ranges) * (1 + (i % ranges % rates));
            epoch[i] = Echo(
                std::polar(1.0, turn * static_cast<double>(steps) / static_cast<double>(length)));
        }
        std::vector<float> power(ranges * rates);
        fmcw::RateTransform(length, ranges, rates).spectra(epoch.data(), power.data());
        for (std::int64_t range = 0; range < ranges; ++range) {
            const float* row = &power[range * rates];
            check(std::max_element(row, row + rates) - row == range % rates);
        }
    }
}

}  // namespace
}  // namespace dosetrace::tests::of_fmcw
