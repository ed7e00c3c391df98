#include "qrs/decision.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace dosetrace::qrs {
namespace {

constexpr double refractory_s = 0.2;
constexpr double search_back_share = 0.5;

// A second peak this soon with under about half the slope is a T wave (Pan & Tompkins 1985). Under
// 60 beats a minute the window grows as the QT interval does, with the root of the RR interval.
constexpr double t_wave_window_s = 0.36;
constexpr double t_wave_slope_share = 0.4;
constexpr double t_wave_cost = 2;

constexpr double pitch_cost = 0.7;
constexpr double one_way_cost = 0.3;
constexpr double rhythm_cost = 0.5;
constexpr double rhythm_cost_in_noise = 3;

// Peaks are over 0.07 s apart, so no more than this many lie within the look-ahead.
constexpr std::size_t most_ahead = 24;

// Close to log(a / b) where they are alike, and bounded by 2 where they are not.
double excess(double a, double b) { return 2 * (a - b) / (a + b); }

double samples_between(const Peak& earlier, const Peak& later) {
    return static_cast<double>(later.sample - earlier.sample);
}

// The jump onto or off a flat line.
bool is_step(const Peak& peak) { return peak.one_way > 0.8 && peak.trough < 0.01 * peak.height; }

class Scorer {
  public:
    Scorer(const Levels& levels, double threshold, double fs)
        : threshold_(threshold),
          pitch_hz_(levels.pitch_hz()),
          interval_(levels.interval()),
          rhythm_cost_(rhythm_cost + (rhythm_cost_in_noise * levels.noisiness())),
          refractory_(refractory_s * fs),
          t_wave_window_(t_wave_window_s * std::sqrt(fs * std::max(fs, interval_))) {}

    double beat(const Peak& peak) const {
        return excess(peak.height, threshold_) - (one_way_cost * peak.one_way) -
               (pitch_cost * std::abs(excess(peak.pitch_hz, pitch_hz_)));
    }

    double interval(const Peak& earlier, const Peak& later) const {
        const double length = samples_between(earlier, later);
        if (length < refractory_) return -std::numeric_limits<double>::infinity();
        const bool t_wave =
            length < t_wave_window_ && slope(later) < t_wave_slope_share * slope(earlier);
        return (-rhythm_cost_ * std::abs(excess(length, interval_))) - (t_wave ? t_wave_cost : 0);
    }

    // An interval that is still open costs only once it is overdue.
    double open_interval(double length) const {
        return -rhythm_cost_ * std::max(0.0, excess(length, interval_));
    }

    // Whether any sequence is better without `peak` as its first beat, which `gain` is the worth
    // of. The interval after it then grows by `length`, which can cost no more than is added here.
    bool never_pays(const Peak& last_beat, const Peak& peak, double gain) const {
        const double length = samples_between(last_beat, peak);
        return length + refractory_ >= t_wave_window_ && gain * interval_ < -rhythm_cost_ * length;
    }

    // Whether any sequence that begins with `rival` is better with `peak`, which `gain` is the
    // worth of, put before it or in its place.
    bool outdoes(const Peak& peak, double gain, const Peak& rival) const {
        const double length = samples_between(peak, rival);
        if (gain + interval(peak, rival) > 0) return true;
        if (length + refractory_ < t_wave_window_) return false;
        return gain - beat(rival) > rhythm_cost_ * length / interval_;
    }

  private:
    static double slope(const Peak& peak) { return peak.height * peak.pitch_hz; }

    double threshold_;
    double pitch_hz_;
    double interval_;
    double rhythm_cost_;
    double refractory_;
    double t_wave_window_;
};

// The best sequence that ends in a given beat.
struct Sequence {
    const Peak* end;
    double score;
    bool takes_oldest;
};

}  // namespace

Call judge(std::span<const Peak> ahead, const Levels& levels, double fs) {
    const Peak& oldest = ahead.front();
    const Peak& last_beat = levels.last_beat();
    if (samples_between(last_beat, oldest) < refractory_s * fs) return Call::refractory;

    const double threshold = levels.threshold();
    const auto eligible = [=](const Peak& peak) {
        return peak.height > search_back_share * threshold && !is_step(peak);
    };
    if (!eligible(oldest)) return Call::noise;

    const Scorer scorer(levels, threshold, fs);
    ahead = ahead.first(std::min(ahead.size(), most_ahead));

    // In a clean ECG, bounds settle nearly every peak as the full search would.
    const double gain = scorer.beat(oldest) + scorer.interval(last_beat, oldest);
    if (scorer.never_pays(last_beat, oldest, gain)) return Call::noise;
    const auto is_outdone = [&](const Peak& x) {
        return !eligible(x) || scorer.outdoes(oldest, gain, x);
    };
    if (gain > 0 && std::ranges::all_of(ahead.subspan(1), is_outdone)) return Call::beat;

    const auto closed = [&](const Sequence& sequence) {
        const double open = samples_between(*sequence.end, oldest) + (look_ahead_s * fs);
        return sequence.score + scorer.open_interval(open);
    };
    std::array<Sequence, most_ahead + 1> sequences;
    sequences[0] = {.end = &last_beat, .score = 0, .takes_oldest = false};
    std::size_t count = 1;
    double best_score = closed(sequences[0]);
    bool is_beat = false;
    for (const Peak& peak : ahead) {
        if (!eligible(peak)) continue;
        Sequence next{.end = &peak,
                      .score = scorer.interval(last_beat, peak),
                      .takes_oldest = &peak == &oldest};
        for (const Sequence& before : std::span(sequences).subspan(1, count - 1)) {
            const double score = before.score + scorer.interval(*before.end, peak);
            if (score > next.score) {
                next.score = score;
                next.takes_oldest = before.takes_oldest;
            }
        }
        next.score += scorer.beat(peak);
        sequences[count++] = next;
        if (const double score = closed(next); score > best_score) {
            best_score = score;
            is_beat = next.takes_oldest;
        }
    }
    return is_beat ? Call::beat : Call::noise;
}

}  // namespace dosetrace::qrs
