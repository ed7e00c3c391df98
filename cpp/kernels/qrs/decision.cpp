#include "kernels/qrs/decision.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <span>

namespace dosetrace::qrs {
namespace {

// A second peak this soon with under about half the slope is a T wave (Pan & Tompkins 1985). Under
// 60 beats a minute the window grows as the QT interval does, with the root of the RR interval.
constexpr double t_wave_window_s = 0.36;
constexpr double t_wave_slope_share = 0.4;
constexpr double t_wave_cost = 2;

constexpr double pitch_cost = 0.7;
constexpr double one_way_cost = 0.3;
constexpr double rhythm_cost = 0.5;
constexpr double rhythm_cost_in_noise = 3;

// Close to log(a / b) where they are alike, and bounded by 2 where they are not.
double excess(double a, double b) { return 2 * (a - b) / (a + b); }

double samples_between(const Peak& earlier, const Peak& later) {
    return later.sample - earlier.sample;
}

// The jump onto or off a flat line.
bool is_step(const Ahead& ahead, std::int64_t i) {
    return ahead[i].one_way > 0.8 && ahead.trough(i) < 0.01 * ahead[i].height;
}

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
    Peak end;
    double score;
    bool takes_oldest;
};

// Bit i is set if ahead[i] is tall enough for a beat.
std::uint32_t tall_among(const Ahead& ahead, double threshold) {
    std::uint32_t tall = 0;
    // Whole groups, as a branch on their number would mostly be mispredicted.
    for (std::int64_t first = 0; first < std::min(ahead.size(), most_ahead); first += 12) {
        for (std::int64_t i = first; i < first + 12; ++i) {
            tall |= static_cast<std::uint32_t>(ahead[i].height > search_back_share * threshold)
                    << i;
        }
    }
    return tall & ((1U << std::min(ahead.size(), most_ahead)) - 1);
}

bool best_sequence_takes_oldest(const Ahead& ahead, std::uint32_t tall, const Peak& last_beat,
                                const Scorer& scorer, double fs) {
    const auto closed = [&](const Sequence& sequence) {
        const double open = samples_between(sequence.end, ahead[0]) + (look_ahead_s * fs);
        return sequence.score + scorer.open_interval(open);
    };
    std::array<Sequence, most_ahead> sequences;
    std::size_t count = 0;
    double best_score = closed({.end = last_beat, .score = 0, .takes_oldest = false});
    bool is_beat = false;
    for (; tall != 0; tall &= tall - 1) {
        const int i = std::countr_zero(tall);
        if (is_step(ahead, i)) continue;
        const Peak peak = ahead[i];
        Sequence next{
            .end = peak, .score = scorer.interval(last_beat, peak), .takes_oldest = i == 0};
        for (const Sequence& before : std::span(sequences).first(count)) {
            const double score = before.score + scorer.interval(before.end, peak);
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
    return is_beat;
}

}  // namespace

Call weigh(const Ahead& ahead, const Levels& levels, double threshold, double fs) {
    if (is_step(ahead, 0)) return Call::noise;
    const Peak oldest = ahead[0];
    const Peak& last_beat = levels.last_beat();
    const Scorer scorer(levels, threshold, fs);
    const std::uint32_t tall = tall_among(ahead, threshold);

    // In a clean ECG, bounds settle nearly every peak as the full search would.
    const double gain = scorer.beat(oldest) + scorer.interval(last_beat, oldest);
    if (scorer.never_pays(last_beat, oldest, gain)) return Call::noise;
    bool unrivalled = gain > 0;
    for (std::uint32_t rest = tall & ~1U; rest != 0 && unrivalled; rest &= rest - 1) {
        const int i = std::countr_zero(rest);
        unrivalled = is_step(ahead, i) || scorer.outdoes(oldest, gain, ahead[i]);
    }
    return unrivalled || best_sequence_takes_oldest(ahead, tall, last_beat, scorer, fs)
               ? Call::beat
               : Call::noise;
}

}  // namespace dosetrace::qrs
