#include "kernels/qrs/features.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "kernels/qrs/decision.hpp"

namespace dosetrace::qrs {
namespace {

constexpr double surroundings_s = 1.3 + between_samples_s;
constexpr double just_before_s = 0.36 + between_samples_s;
constexpr double rivals_s = refractory_s + between_samples_s;
constexpr double just_after_s = 0.4 + between_samples_s;
constexpr double shortest_interval_s = 0.25 + between_samples_s;
constexpr double widest_top_s = 0.2 + between_samples_s;
constexpr double sequence_start_s = 2.5 + between_samples_s;

// A span without a candidate counts as this much lower.
constexpr double absent = 5;

// The prominence of the taller peaks of Gaussian noise.
constexpr double noise_prominence = 2.1;

// Candidates are over 0.05 s apart, and a context spans under 10 s.
constexpr std::size_t max_context = 200;

float narrow(double value) { return static_cast<float>(value); }

// The greatest heights from `next` on that lie within `reach_s` of `own`. Moves `next` beyond them.
template <class Iterator>
PerBand tallest(const Candidate& own, Iterator& next, const Iterator& end, double reach_s) {
    PerBand heights = own.height;
    for (double& height : heights) height -= absent;
    for (; next != end && std::abs(next->time_s - own.time_s) < reach_s; ++next) {
        for (std::size_t band = 0; band < band_count; ++band) {
            heights[band] = std::max(heights[band], next->height[band]);
        }
    }
    return heights;
}

void compare_with_neighbours(Context context, std::size_t at, Features& out) {
    const Candidate& own = context[at];
    auto next = context.begin() + static_cast<std::ptrdiff_t>(at) + 1;
    auto previous = std::make_reverse_iterator(next - 1);
    const PerBand just_before = tallest(own, previous, context.rend(), just_before_s);
    const PerBand earlier = tallest(own, previous, context.rend(), surroundings_s);
    const PerBand rivals = tallest(own, next, context.end(), rivals_s);
    const PerBand just_after = tallest(own, next, context.end(), just_after_s);
    const Context soon(context.begin() + static_cast<std::ptrdiff_t>(at) + 1, next);
    const PerBand later = tallest(own, next, context.end(), surroundings_s);
    const Context surroundings(previous.base(), next);

    PerBand sums{};
    double quietest = own.height[middle];
    for (const Candidate& each : surroundings) {
        for (std::size_t band = 0; band < band_count; ++band) sums[band] += each.height[band];
        if (each.missing > 0) continue;
        quietest = std::min({quietest, each.before[middle], each.after[middle]});
    }
    out.over_quietest = narrow(own.height[middle] - quietest);
    for (std::size_t band = 0; band < band_count; ++band) {
        const double height = own.height[band];
        BandFeatures& features = out.bands[band];
        features.over_flank_before = narrow(height - own.before[band]);
        features.over_flank_after = narrow(height - own.after[band]);
        features.over_surroundings =
            narrow(height - (sums[band] / static_cast<double>(surroundings.size())));
        features.over_earlier = narrow(height - earlier[band]);
        features.over_just_before = narrow(height - just_before[band]);
        features.over_rivals = narrow(height - rivals[band]);
        features.over_just_after = narrow(height - just_after[band]);
        features.over_later = narrow(height - later[band]);
    }

    // A pacing spike is sharper than the QRS that follows it.
    const auto size = [](const Candidate& each) { return each.height[low] + each.height[middle]; };
    const auto sharpness = [](const Candidate& each) {
        return each.height[high] - each.height[low];
    };
    if (soon.empty()) return;
    out.sharper_than_next =
        narrow(sharpness(own) - sharpness(*std::ranges::max_element(soon, {}, size)));
}

void compare_with_noise(Context context, const Candidate& own, Features& out) {
    const auto count = static_cast<double>(context.size());
    PerBand mean{};
    PerBand noise{};
    double weights = 0;
    for (const Candidate& each : context) {
        // A gap is not quiet.
        const double weight = each.missing > 1. / 3 + 1e-9 ? 0.01 : 1;
        weights += 2 * weight;
        for (std::size_t band = 0; band < band_count; ++band) {
            mean[band] += each.height[band];
            noise[band] += weight * (each.before[band] + each.after[band]);
        }
    }
    PerBand gain;
    for (std::size_t band = 0; band < band_count; ++band) {
        mean[band] /= count;
        gain[band] = std::exp(-noise[band] / weights);
        out.bands[band].over_noise = narrow(own.height[band] - (noise[band] / weights));
    }
    const auto over_noise = [&](const Candidate& each) {
        return (each.amplitude[low] * gain[low]) + (each.amplitude[middle] * gain[middle]) +
               (each.amplitude[high] * gain[high]);
    };

    PerBand cubes{};
    double signed_cubes = 0;
    double ahead = 1;
    std::array<double, 4> top{1, 1, 1, 1};
    for (const Candidate& each : context) {
        for (std::size_t band = 0; band < band_count; ++band) {
            const double difference = each.height[band] - mean[band];
            const double excess = (difference + std::abs(difference)) / 2;
            cubes[band] += excess * excess * excess;
            if (band == middle) signed_cubes += each.sign * excess * excess * excess;
        }
        double value = over_noise(each);
        if (each.time_s - own.time_s > shortest_interval_s) ahead = std::max(ahead, value);
        for (double& kept : top)
            value = std::min(value, std::exchange(kept, std::max(kept, value)));
    }
    for (std::size_t band = 0; band < band_count; ++band) {
        out.bands[band].peakedness = narrow(cubes[band] / count);
    }
    out.skewness = narrow(own.sign * signed_cubes / count);
    out.prominence = narrow(std::log(over_noise(own)));
    out.prominence_ahead = narrow(std::log(ahead));
    out.top_prominence = narrow(std::log(top[0] * top[1] * top[2] * top[3]) / 4);
    out.seen_before_s = narrow(std::min(own.time_s - context.front().time_s, 2.0));
}

void compare_matches(Context context, std::size_t at, const RecentBeats& recent, Features& out) {
    const Candidate& own = context[at];
    const double due_in_s = recent.last_s + recent.interval_s - own.time_s;
    double rivals = 0;
    double timelier = 0;
    double interval_later = 0;
    double snr_ahead = 0;
    for (const Candidate& other : context.subspan(at + 1)) {
        const double lag_s = other.time_s - own.time_s;
        const double likeness = other.match.likeness;
        if (lag_s < rivals_s) rivals = std::max(rivals, likeness);
        if (lag_s < (2 * due_in_s) + between_samples_s) timelier = std::max(timelier, likeness);
        if (std::abs(lag_s - recent.interval_s) < (0.2 * recent.interval_s) + between_samples_s) {
            interval_later = std::max(interval_later, likeness);
        }
        if (lag_s > shortest_interval_s) snr_ahead = std::max(snr_ahead, other.match.snr);
    }
    out.correlation = narrow(own.match.correlation);
    out.gain = narrow(own.match.gain);
    out.snr = narrow(own.match.snr);
    out.snr_ahead = narrow(snr_ahead);
    out.likeness = narrow(own.match.likeness);
    out.likeness_over_rivals = narrow(own.match.likeness - rivals);
    out.likeness_over_timelier = narrow(own.match.likeness - timelier);
    out.likeness_one_interval_later = narrow(interval_later);
}

// The best sequence of beats with the candidate, against the best without it. A beat earns by its
// likeness to the recent ones, and an interval costs by its distance from the usual one. Earlier
// verdicts play no part, so one mistake does not lead to the next.
void compare_sequences(Context context, const Candidate& own, double usual_s, Features& out) {
    constexpr double min_likeness = 0.3;
    constexpr double impossible = -1e9;
    const double per_s = 1 / usual_s;
    // It rises more slowly beyond the usual variation, since beats do come early or go missing.
    const auto cost = [=](double interval_s) {
        const double error = std::abs(interval_s - usual_s) * per_s;
        return std::min(3 * error, 0.8 + error);
    };
    const auto open_cost = [&](double open_s) { return cost(std::max(open_s, usual_s)); };
    struct Scores {
        double lag_s;  // of the sequences' last beat
        double with;
        double without;
    };
    std::array<Scores, max_context> ends;
    std::size_t count = 0;
    const double first_s = std::max(context.front().time_s - own.time_s, -sequence_start_s);
    const double last_s = context.back().time_s - own.time_s;
    Scores best{.lag_s = last_s, .with = impossible, .without = -open_cost(last_s - first_s)};
    double interval_earlier = 0;
    for (const Candidate& each : context) {
        const double lag_s = each.time_s - own.time_s;
        const double likeness = each.match.likeness;
        if (lag_s < first_s || (likeness < min_likeness && &each != &own)) continue;
        if (std::abs(lag_s + usual_s) < (0.15 * usual_s) + between_samples_s) {
            interval_earlier = std::max(interval_earlier, likeness);
        }
        Scores end{.lag_s = lag_s, .with = impossible, .without = -open_cost(lag_s - first_s)};
        for (const Scores& before : std::span(ends).first(count)) {
            if (lag_s - before.lag_s < shortest_interval_s) break;
            const double link = cost(lag_s - before.lag_s);
            end.with = std::max(end.with, before.with - link);
            end.without = std::max(end.without, before.without - link);
        }
        if (&each == &own) end.with = std::exchange(end.without, impossible);
        end.with += (4 * likeness) - 2;
        end.without += (4 * likeness) - 2;
        ends[count++] = end;
        best.with = std::max(best.with, end.with - open_cost(last_s - lag_s));
        best.without = std::max(best.without, end.without - open_cost(last_s - lag_s));
    }
    out.sequence_margin = narrow(best.with - best.without);
    out.sequence_score = narrow(best.with * usual_s / (last_s - first_s + usual_s));
    out.likeness_one_interval_earlier = narrow(interval_earlier);
}

void recall_beats(const Candidate& own, const RecentBeats& recent, Features& out) {
    for (std::size_t band = 0; band < band_count; ++band) {
        const double over = recent.shapes.total() > 0 ? own.height[band] - recent.height[band] : 0;
        out.bands[band].over_recent_beats = narrow(over);
        const double over_last = recent.count > 0 ? own.height[band] - recent.last_height[band] : 0;
        out.bands[band].over_last_beat = narrow(over_last);
        out.bands[band].recent_over_noise = narrow(recent.over_noise[band]);
    }
    const double since_s = std::min(own.time_s - recent.last_s, 2 * max_pause_s);
    const double lateness = ((since_s / recent.interval_s) - 1) / (recent.irregularity + 0.03);
    out.since_beat_s = narrow(since_s);
    out.lateness = narrow(recent.count > 2 ? lateness : 0);
    out.since_beat_over_last_interval =
        narrow(recent.count > 1 ? since_s / recent.last_interval_s : 0);
    out.since_second_last_beat =
        narrow((since_s + recent.last_interval_s) / recent.usual_interval_s);
    out.interval_s = narrow(recent.interval_s);
    out.irregularity = narrow(recent.irregularity);
    out.usual_irregularity = narrow(recent.usual_irregularity);

    out.beats = narrow(recent.count);
    out.template_weight = narrow(recent.shapes.total());
    out.last_score = narrow(recent.last_score);
    out.recent_score = narrow(recent.score);
    out.recent_correlation = narrow(recent.correlation);
    out.recent_prominence = narrow(recent.prominence);
    out.lasting_score = narrow(recent.lasting_score);
    out.lasting_snr = narrow(recent.lasting_snr);
    out.lasting_prominence = narrow(recent.lasting_prominence);

    const double beats = std::min(recent.count, 8.0);
    const double sum = (beats * recent.prominence) + out.prominence + out.prominence_ahead;
    out.evidence = narrow((sum - ((beats + 2) * noise_prominence)) / std::sqrt(beats + 2));
}

// An ECG that returns after a flat line begins with a step, or with a stump of a wave.
bool is_poor_start(Context context, std::size_t at, const RecentBeats& recent) {
    const Candidate& own = context[at];
    const bool follows_beats = recent.count > 0 && own.height[middle] < recent.height[middle] + 1.5;
    if (follows_beats || own.height[middle] < own.before[middle] + 2.5) return false;
    const double net_change = std::abs(own.outline.back() - own.outline.front());
    if (own.monotonicity > 0.55 && net_change > 0.8) return true;
    return std::ranges::any_of(context.subspan(at + 1), [&](const Candidate& other) {
        // A pacing spike does not tower in the low band.
        return other.time_s - own.time_s < 0.7 + between_samples_s &&
               other.height[middle] > own.height[middle] + 1.1 &&
               other.height[low] > own.height[low] + 0.3;
    });
}

}  // namespace

bool is_negligible(Context context, std::size_t at, const RecentBeats& recent) {
    const Candidate& own = context[at];
    const auto is_below = [&](const PerBand& heights, double by) {
        return own.height[low] + by < heights[low] && own.height[middle] + by < heights[middle] &&
               own.height[high] + by < heights[high];
    };
    if (is_poor_start(context, at, recent)) return true;
    const bool is_soon = own.time_s - recent.last_s < just_before_s;
    const bool is_t_wave = is_soon && own.height[high] + 1.5 < recent.last_height[high] &&
                           own.height[high] + 1 < own.height[low];
    if (is_t_wave) return true;
    const bool is_early =
        own.time_s - recent.last_s < (0.85 * recent.interval_s) + between_samples_s;
    if (is_early && is_below(recent.height, 1.1) && is_below(recent.last_height, 1.1)) return true;
    for (const Candidate& rival : context.subspan(at + 1)) {
        if (rival.time_s - own.time_s > rivals_s) break;
        if (rival.match.likeness >= own.match.likeness && is_below(rival.height, 0.3)) return true;
    }
    return false;
}

bool is_as_expected(const Candidate& candidate, const RecentBeats& recent) {
    const double lateness_s = candidate.time_s - recent.last_s - recent.interval_s;
    return recent.count > 2 && candidate.match.likeness > 0.9 &&
           std::abs(lateness_s) < (0.15 * recent.interval_s) + between_samples_s;
}

bool is_lone_edge(Context context, std::size_t at) {
    const Candidate& own = context[at];
    const bool comes_back = std::min(own.outline.front(), own.outline.back()) > 0.3;
    if (own.monotonicity <= min_edge_monotonicity || own.missing > 0 || comes_back) return false;
    // The flat top of a clipped QRS has a second corner.
    return std::ranges::none_of(context, [&](const Candidate& other) {
        return &other != &own && other.sign == own.sign &&
               std::abs(other.time_s - own.time_s) < widest_top_s &&
               other.height[middle] > own.height[middle] - 0.7;
    });
}

bool is_out_of_band(const Features& candidate) {
    // The beats of the public recordings lie from -2.6 to 0.9. The very widest, which match each
    // other, reach 1.
    const double max_low_over_middle = candidate.recent_correlation > 0.5 ? 1.1 : 0.95;
    return candidate.low_over_middle < -3.5 || candidate.low_over_middle > max_low_over_middle;
}

bool is_wide(const Features& beat) { return beat.low_over_middle > 0.1; }

bool is_in_wide_rhythm(const Features& beat) {
    constexpr double sine_over_noise = 0.6;  // log(pi / 2), and a margin
    return is_wide(beat) && beat.low_over_middle < 0.95 && beat.high_over_middle < -2 &&
           beat.recent_score > 3 && beat.irregularity < 0.15 && beat.correlation > 0.6 &&
           beat.recent_correlation > 0.7 && beat.bands[middle].recent_over_noise > sine_over_noise;
}

Features describe(Context context, std::size_t at, const RecentBeats& recent) {
    const Candidate& own = context[at];
    Features out{};
    out.low_over_middle = narrow(own.height[low] - own.height[middle]);
    out.high_over_middle = narrow(own.height[high] - own.height[middle]);
    out.monotonicity = narrow(own.monotonicity);
    std::ranges::transform(own.outline, out.outline.begin(), narrow);
    out.tone = narrow(own.tone);
    out.roughness = narrow(own.roughness);
    out.missing = narrow(own.missing);
    compare_with_neighbours(context, at, out);
    compare_with_noise(context, own, out);
    compare_matches(context, at, recent, out);
    compare_sequences(context, own, recent.usual_interval_s, out);
    recall_beats(own, recent, out);
    return out;
}

}  // namespace dosetrace::qrs
