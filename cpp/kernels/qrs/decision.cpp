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

constexpr double frequency_cost = 0.7;
constexpr double monotonicity_cost = 0.3;
constexpr double rhythm_cost = 0.5;
constexpr double rhythm_cost_in_noise = 3;

// Close to log(a / b) where they are alike, and bounded by 2 where they are not.
double relative_difference(double a, double b) { return 2 * (a - b) / (a + b); }

double samples_between(const Peak& earlier, const Peak& later) {
    return later.sample - earlier.sample;
}

// Whether the peak is a step onto or off a flat line.
bool is_step(const LookAhead& ahead, std::int64_t i) {
    return ahead[i].monotonicity > 0.8 && ahead.trough(i) < 0.01 * ahead[i].height;
}

class Scorer {
  public:
    Scorer(const Levels& levels, double threshold, double fs)
        : threshold_(threshold),
          mean_frequency_hz_(levels.mean_frequency_hz()),
          interval_(levels.interval()),
          rhythm_cost_(rhythm_cost + (rhythm_cost_in_noise * levels.noisiness())),
          refractory_(refractory_s * fs),
          t_wave_window_(t_wave_window_s * std::sqrt(fs * std::max(fs, interval_))) {}

    double beat(const Peak& peak) const {
        return relative_difference(peak.height, threshold_) -
               (monotonicity_cost * peak.monotonicity) -
               (frequency_cost *
                std::abs(relative_difference(peak.mean_frequency_hz, mean_frequency_hz_)));
    }

    double interval(const Peak& earlier, const Peak& later) const {
        const double length = samples_between(earlier, later);
        if (length < refractory_) return -std::numeric_limits<double>::infinity();
        const bool t_wave =
            length < t_wave_window_ && slope(later) < t_wave_slope_share * slope(earlier);
        return (-rhythm_cost_ * std::abs(relative_difference(length, interval_))) -
               (t_wave ? t_wave_cost : 0);
    }

    // An interval that is still open costs only once it is overdue.
    double open_interval(double length) const {
        return -rhythm_cost_ * std::max(0.0, relative_difference(length, interval_));
    }

    // Whether every sequence scores higher without `peak` as its first beat. `gain` is that peak's
    // score. Dropping it lengthens the next interval by `length`, whose cost is bounded here.
    bool is_dominated(const Peak& last_beat, const Peak& peak, double gain) const {
        const double length = samples_between(last_beat, peak);
        return length + refractory_ >= t_wave_window_ && gain * interval_ < -rhythm_cost_ * length;
    }

    // Whether every sequence that begins with `other` scores higher with `peak` before it or in its
    // place. `gain` is the score of `peak`.
    bool dominates(const Peak& peak, double gain, const Peak& other) const {
        const double length = samples_between(peak, other);
        if (gain + interval(peak, other) > 0) return true;
        if (length + refractory_ < t_wave_window_) return false;
        return gain - beat(other) > rhythm_cost_ * length / interval_;
    }

  private:
    static double slope(const Peak& peak) { return peak.height * peak.mean_frequency_hz; }

    double threshold_;
    double mean_frequency_hz_;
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
std::uint32_t tall_among(const LookAhead& ahead, double threshold) {
    std::uint32_t tall = 0;
    // Fixed groups of 12, because a branch on the number of peaks would often be mispredicted.
    for (std::int64_t first = 0; first < std::min(ahead.size(), max_ahead); first += 12) {
        for (std::int64_t i = first; i < first + 12; ++i) {
            tall |= static_cast<std::uint32_t>(ahead[i].height > search_back_share * threshold)
                    << i;
        }
    }
    return tall & ((1U << std::min(ahead.size(), max_ahead)) - 1);
}

bool best_sequence_takes_oldest(const LookAhead& ahead, std::uint32_t tall, const Peak& last_beat,
                                const Scorer& scorer, double fs) {
    const auto closed = [&](const Sequence& sequence) {
        const double open = samples_between(sequence.end, ahead[0]) + (look_ahead_s * fs);
        return sequence.score + scorer.open_interval(open);
    };
    std::array<Sequence, max_ahead> sequences;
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

Decision classify_candidate(const LookAhead& ahead, const Levels& levels, double threshold,
                            double fs) {
    if (is_step(ahead, 0)) return Decision::noise;
    const Peak oldest = ahead[0];
    const Peak& last_beat = levels.last_beat();
    const Scorer scorer(levels, threshold, fs);
    const std::uint32_t tall = tall_among(ahead, threshold);

    // In a clean ECG, bounds settle nearly every peak as the full search would.
    const double gain = scorer.beat(oldest) + scorer.interval(last_beat, oldest);
    if (scorer.is_dominated(last_beat, oldest, gain)) return Decision::noise;
    bool dominant = gain > 0;
    for (std::uint32_t rest = tall & ~1U; rest != 0 && dominant; rest &= rest - 1) {
        const int i = std::countr_zero(rest);
        dominant = is_step(ahead, i) || scorer.dominates(oldest, gain, ahead[i]);
    }
    return dominant || best_sequence_takes_oldest(ahead, tall, last_beat, scorer, fs)
               ? Decision::beat
               : Decision::noise;
}

}  // namespace dosetrace::qrs
