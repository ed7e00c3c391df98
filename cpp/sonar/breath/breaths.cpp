#include "sonar/breath/breaths.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "sonar/breath/quantiles.hpp"

namespace dosetrace::breath {
namespace {

// Breaths vary in depth, so the default holds them to this much of the recent median.
constexpr double leniency = 0.7;
constexpr double paper_spacing_s = 3;

// In standard deviations of the noise.
constexpr double noise_rise = 6;
constexpr double noise_fall = 4;

// Search-back, in usual intervals: the length that hides a breath, and its distance to others.
constexpr double missed_interval = 1.6;
constexpr double min_spacing = 0.6;
constexpr double search_back_share = 0.5;  // of the usual threshold

// A shallower stretch is searched each second, from this long after its last full breath.
constexpr double expiration_s = 1.5;
constexpr double min_stretch_s = 6;
constexpr double max_stretch_s = 50;
// Sleep scoring takes a cycle under about a tenth of the usual depth for no breath.
constexpr double min_ripple_share = 0.12;
constexpr std::size_t ripples_in_a_row = 3;
// Unlike noise, breaths keep their intervals within this factor, or are smooth: this much deeper
// than the RMS of what the low-pass removes.
constexpr double regularity = 1.5;
constexpr double smoothness = 6;
// A step in gain would hide an arrest, so it takes more evidence.
constexpr double min_smoothness = 1.5;
constexpr double min_step_evidence = 3;

// A step in gain lies between these factors. The rate after it is within the next two of that
// before.
constexpr double min_gain = 0.145;
constexpr double max_gain = 0.55;
constexpr double max_slowing = 1.3;
constexpr double max_quickening = 1.7;
// Within two breaths the depth falls by this factor, and by this power of the whole step.
constexpr double max_edge = 0.5;
constexpr double min_edge_power = 0.6;
constexpr double min_settled_share = 0.6;  // of the depth since the step, in the latest breaths
// A belt that is being put on swings for up to this long, by any amount and at any rate.
constexpr double fitting_s = 30;
constexpr double deep_spell = 1.3;  // times the depth in the shallowest recent minute
// Steps within this time add up, lest a fade pass for a series of them. The first breaths are often
// deep, so a step right after them is left out.
constexpr double steps_add_up_s = 600;
constexpr double min_total_gain = 0.12;

// A step is judged from this long after it, against the breaths of this long before it.
constexpr double min_step_s = 18;
constexpr double level_s = 30;
constexpr double min_level_share = 0.4;  // of the baseline; a fade that has gone further is no step

// A twitch is narrow, and stands more alone than this person's breaths do. These are shares of
// their usual width and duty, for a certain twitch and for a doubtful one.
constexpr double twitch_width = 0.75;
constexpr double twitch_duty = 0.45;
constexpr double doubtful_duty = 0.7;
constexpr double max_lateness = 1.3;  // of a narrow cycle that takes the place of the next breath
constexpr double max_doubtful_s = 1.45;

// Panting: up to 100 a minute, and from where the low-pass halves a breath.
constexpr double min_pant_s = 0.6;
constexpr double max_pant_s = 1.7;
constexpr std::size_t pants_in_a_row = 5;
constexpr double min_over_ripple = 1.5;
constexpr double max_pant_wander = 0.6;  // of its own depth
// Shares of the baseline. A heartbeat moves a chest by up to about a fifth of a breath, and twice
// that in some impedance traces. Between the two, a quick cycle is counted but not trusted.
constexpr double heartbeat_share = 0.23;
constexpr double min_quick_share = 0.27;
constexpr double certain_quick_share = 0.42;
constexpr double min_quickening = 1.4;

}  // namespace

BreathFinder::BreathFinder(const Rules& rules, const Sensor& sensor, double guess, double time_s)
    : rules_(rules),
      sensor_(sensor),
      baseline_(rules, guess, time_s),
      fitted_s_(time_s + fitting_s),
      settled_s_(time_s + (2 * rules.baseline_s)),
      last_breath_s_(time_s - baseline_.interval_s()) {}

void BreathFinder::restart(double time_s) {
    if (!recent_.empty()) level_.time_s += time_s - recent_.back().time_s;
    ordinary_ = fast_ = {};
    pants_.clear();
    recent_.clear();
}

const std::vector<Breath>& BreathFinder::push(const Sample& sample, Findings& out) {
    found_.clear();
    const double time_s = sample.time_s;
    const double fall_share = rules_.least_prominence / rules_.least_amplitude;
    const double rise = min_rise();
    const auto cycle =
        ordinary_.push(time_s, sample.value, std::max(rise, noise_rise * sample.noise),
                       std::max(fall_share * rise, noise_fall * sample.noise));
    if (cycle && !rules_.paper) search_back(cycle->time_s);
    if (cycle) on_cycle(*cycle);
    if (rules_.paper) return found_;

    if (recent_.empty() || time_s - recent_.back().time_s > 1.5 * sensor_.step_s)
        resumed_s_ = time_s;
    recent_.push_back(sample);
    while (recent_.front().time_s < time_s - max_stretch_s) recent_.pop_front();
    const double pant_rise = leniency * min_quick_share * baseline_.depth();
    const auto pant = fast_.push(time_s, sample.unfiltered, pant_rise, fall_share * pant_rise);
    if (pant) on_pant(*pant);
    if (panting(time_s)) return found_;

    ripple_power_ += std::pow(sample.unfiltered - sample.value, 2);
    ++ripple_samples_;
    if (time_s >= next_search_s_ && !ordinary_.pending_s()) {
        next_search_s_ = time_s + 1;
        follow_gain_step(out);
        follow_shallowing();
    }
    return found_;
}

bool BreathFinder::panting(double time_s) const { return time_s - last_pant_s_ < 2 * max_pant_s; }

double BreathFinder::min_rise() const {
    return rules_.least_amplitude * (rules_.paper ? 1 : leniency) * baseline_.usual_depth() *
           baseline_.usual_gain();
}

double BreathFinder::depth_of(const Cycle& cycle) const {
    return cycle.depth / sensor_.gain(cycle.period_s());
}

// Whether it is quicker than the person, and than this period of a heartbeat.
bool BreathFinder::is_quick(const Cycle& cycle, double heartbeat_s) const {
    return cycle.period_s() < std::min(heartbeat_s, baseline_.interval_s() / min_quickening);
}

bool BreathFinder::is_heartbeat(const Cycle& cycle) const {
    return is_quick(cycle, sensor_.max_slow_heartbeat_s()) &&
           depth_of(cycle) < min_quick_share * baseline_.depth();
}

bool BreathFinder::is_twitch(const Cycle& cycle) const {
    return cycle.width_s() < std::min(max_twitch_s, twitch_width * baseline_.usual_width_s()) &&
           cycle.width_s() < twitch_duty * baseline_.usual_duty() * cycle.period_s();
}

bool BreathFinder::may_be_twitch(const Cycle& cycle, double interval_s) const {
    return cycle.width_s() < max_doubtful_s &&
           cycle.duty(interval_s) < doubtful_duty * baseline_.usual_duty();
}

void BreathFinder::on_cycle(const Cycle& cycle) {
    const double interval_s = cycle.time_s - last_breath_s_;
    if (interval_s < (rules_.paper ? paper_spacing_s : 1) || is_heartbeat(cycle)) return;
    const bool on_time = interval_s <= (doubts_.none() ? max_lateness : 0.5) * level_.interval_s;
    if (is_twitch(cycle) && !on_time && !rules_.paper) {
        last_doubt_s_ = cycle.time_s;
        vote(false);
        return;
    }
    const double share = depth_of(cycle) / baseline_.deep_depth();
    const bool narrow = cycle.width_s() < max_twitch_s;
    // A gap makes the cycle across it look longer than it is.
    const bool may_be_quick =
        is_quick(cycle, sensor_.max_heartbeat_s()) || cycle.time_s - cycle.period_s() < resumed_s_;
    const bool may_be_alias = cycle.period_s() <= sensor_.max_heartbeat_s() + sensor_.step_s;
    const bool may_be_heart =
        (may_be_quick && share < certain_quick_share) || (may_be_alias && share < heartbeat_share);
    const bool in_doubt = may_be_twitch(cycle, interval_s) || may_be_heart;
    const bool mostly_certain = vote(!in_doubt);
    count({.time_s = cycle.time_s,
           .depth = depth_of(cycle),
           .gain = sensor_.gain(cycle.period_s()),
           .interval_s = interval_s,
           .width_s = cycle.width_s(),
           .duty = cycle.duty(interval_s),
           .certain = mostly_certain ||
                      (share >= certain_quick_share &&
                       !(narrow && (in_doubt || interval_s > level_.interval_s * max_lateness)))});
}

// Noise makes a twitch or a heartbeat look like a breath now and then, but not most of the time.
bool BreathFinder::vote(bool certain) {
    doubts_ = (doubts_ << 1U).set(0, !certain);
    return certain && 2 * doubts_.count() < doubts_.size();
}

// As for beats (Pan & Tompkins 1985): a long interval is searched again with a lower threshold.
void BreathFinder::search_back(double until_s) {
    const double interval_s = until_s - last_breath_s_;
    if (interval_s < missed_interval * level_.interval_s ||
        interval_s > rules_.apnea_s + expiration_s || recent_.empty())
        return;
    const Window window(std::ranges::lower_bound(recent_, last_breath_s_, {}, &Sample::time_s),
                        recent_.end());
    const double rise = std::max(search_back_share * min_rise(), noise_rise * recent_.back().noise);
    for (const Cycle& cycle : cycles_in(window, rise)) {
        const double nearest_s = std::min(cycle.time_s - last_breath_s_, until_s - cycle.time_s);
        if (nearest_s >= min_spacing * level_.interval_s && !is_twitch(cycle)) on_cycle(cycle);
    }
}

BreathFinder::Stretch BreathFinder::stretch_since(double time_s, double min_share) const {
    if (recent_.back().time_s - time_s < min_stretch_s) return {};
    const Window window(
        std::ranges::lower_bound(recent_, time_s + expiration_s, {}, &Sample::time_s),
        recent_.end());
    const double rise = std::max(
        {rules_.least_amplitude * leniency * typical_swing(window, sensor_.step_s),
         leniency * min_share * baseline_.usual_depth(), noise_rise * window.back().noise});
    Stretch stretch{.cycles = cycles_in(window, rise)};
    std::vector<Cycle>& cycles = stretch.cycles;
    if (cycles.empty()) return stretch;
    // Bumps between the breaths are left out.
    const double least = rules_.least_amplitude * leniency * weighted_median(cycles, &Cycle::depth);
    std::erase_if(cycles, [&](const Cycle& each) {
        return each.depth < least || is_heartbeat(each) || is_twitch(each);
    });
    if (cycles.empty()) return stretch;
    stretch.depth = weighted_median(cycles, [&](const Cycle& each) { return depth_of(each); });
    if (cycles.size() < ripples_in_a_row) return stretch;

    stretch.latest_depth = median(std::span(cycles).last(ripples_in_a_row),
                                  [&](const Cycle& each) { return depth_of(each); });
    std::vector<double> intervals_s;
    for (std::size_t i = 1; i < cycles.size(); ++i)
        intervals_s.push_back(cycles[i].time_s - cycles[i - 1].time_s);
    stretch.interval_s = median(intervals_s);
    const auto [shortest_s, longest_s] = std::ranges::minmax(
        std::span(intervals_s).last(std::min(intervals_s.size(), ripples_in_a_row)));
    const double over_residual = stretch.depth / residual_rms(window);
    const bool even = longest_s <= regularity * shortest_s;
    stretch.regular = even || over_residual >= smoothness;
    stretch.rhythmic = even && over_residual >= min_smoothness &&
                       unlikeness_to_noise(window, sensor_) >= min_step_evidence;
    stretch.proven = stretch.rhythmic || over_residual >= smoothness;
    return stretch;
}

// An abrupt fall in depth at an unchanged rate is the sensor's doing.
void BreathFinder::follow_gain_step(Findings& out) {
    const double since_s = recent_.back().time_s - level_.time_s;
    if (since_s < min_step_s || since_s > max_stretch_s ||
        level_.depth < min_level_share * baseline_.depth())
        return;
    const bool fitting = level_.time_s < fitted_s_;
    const Stretch after = stretch_since(level_.time_s, fitting ? 0 : min_ripple_share);
    if (!after.proven) return;
    const double factor = after.depth / std::min(level_.depth, baseline_.depth());
    if (factor > max_gain || after.latest_depth < min_settled_share * after.depth) return;
    if (fitting && after.rhythmic && after.interval_s > sensor_.max_slow_heartbeat_s()) {
        rescale(factor, after, out);
        return;
    }
    const auto unchanged_from = [&](double interval_s) {
        return after.interval_s <= max_slowing * interval_s &&
               after.interval_s * max_quickening >= interval_s;
    };
    if (!unchanged_from(level_.interval_s) && !unchanged_from(baseline_.interval_s())) return;
    if (after.depth < min_gain * std::min(level_.depth, 2 * baseline_.depth())) return;
    const auto doubtful = [&](const Cycle& each) { return may_be_twitch(each, after.interval_s); };
    if (2 * std::ranges::count_if(after.cycles, doubtful) > std::ssize(after.cycles)) return;
    if (edge(after) > std::min(max_edge, std::pow(factor, min_edge_power))) return;
    // A spell of deep breathing ends abruptly too, but near the depth from before it.
    const double ordinary = baseline_.lowest_depth(level_.time_s, 60);
    if (level_.depth > deep_spell * ordinary && after.depth > max_gain * ordinary) return;
    const bool adds_up = level_.time_s - last_step_s_ < steps_add_up_s;
    const double total = factor * (adds_up ? total_gain_ : 1);
    if (total < min_total_gain) return;
    total_gain_ = level_.time_s > settled_s_ ? total : 1;
    last_step_s_ = level_.time_s;
    rescale(factor, after, out);
}

// The steepest fall over two breaths around the level's end. The one between may hold the step.
double BreathFinder::edge(const Stretch& after) const {
    const std::deque<Breath>& history = baseline_.history();
    const auto end = std::ranges::upper_bound(history, level_.time_s, {}, &Breath::time_s);
    if (end - history.begin() < 2) return 0;
    return std::min(depth_of(after.cycles[0]) / end[-2].depth,
                    depth_of(after.cycles[1]) / end[-1].depth);
}

void BreathFinder::rescale(double factor, const Stretch& after, Findings& out) {
    baseline_.rescale(factor, level_.time_s);
    out.mark(Kind::gain_step, level_.time_s, factor);
    level_ = {};
    count_missed(after);
}

void BreathFinder::follow_shallowing() {
    const Stretch stretch = stretch_since(last_breath_s_, min_ripple_share);
    if (stretch.depth < min_ripple_share * baseline_.usual_depth()) return;
    last_ripple_s_ = stretch.cycles.back().time_s;
    if (stretch.regular) count_missed(stretch);
}

void BreathFinder::count_missed(const Stretch& stretch) {
    baseline_.expect(stretch.depth);
    for (const Cycle& cycle : stretch.cycles) {
        if (cycle.depth > min_rise()) on_cycle(cycle);
    }
}

void BreathFinder::on_pant(const Cycle& pant) {
    const double interval_s = pants_.empty() ? 0 : pant.time_s - pants_.back().time_s;
    if (interval_s < min_pant_s - 1e-9 || interval_s > max_pant_s) pants_.clear();
    pants_.push_back(pant);
    if (pants_.size() > pants_in_a_row) pants_.pop_front();
    if (pants_.size() < pants_in_a_row) return;

    // Its depth is that of a sine with the power that the low-pass removes.
    double power = 0;
    double samples = 0;
    double low = recent_.back().value;
    double high = low;
    for (auto each = recent_.rbegin(); each != recent_.rend() && each->time_s >= pants_[0].time_s;
         ++each) {
        power += std::pow(each->unfiltered - each->value, 2);
        ++samples;
        low = std::min(low, each->value);
        high = std::max(high, each->value);
    }
    const double period_s = (pant.time_s - pants_[0].time_s) / (pants_in_a_row - 1);
    const double rms = std::sqrt(power / samples);
    const double depth = std::min(2 * std::numbers::sqrt2 * rms / (1 - sensor_.response(period_s)),
                                  median(pants_, &Cycle::depth));
    // A heartbeat was there all along, and rides on breaths that go on.
    if (depth < min_quick_share * baseline_.depth() ||
        rms < min_over_ripple * baseline_.usual_ripple() ||
        high - low > (sensor_.response(period_s) + max_pant_wander) * depth) {
        return;
    }
    for (const Cycle& each : pants_) {
        const double since_s = each.time_s - last_breath_s_;
        if (since_s < period_s / 2) continue;
        last_pant_s_ = each.time_s;
        count({.time_s = each.time_s,
               .depth = depth,
               .interval_s = since_s > max_pant_s ? since_s : period_s,
               .certain = vote(depth >= certain_quick_share * baseline_.deep_depth())});
    }
}

void BreathFinder::count(Breath breath) {
    last_breath_s_ = breath.time_s;
    breath.ripple =
        ripple_samples_ > 0 ? std::sqrt(ripple_power_ / ripple_samples_) : baseline_.usual_ripple();
    ripple_power_ = ripple_samples_ = 0;
    breath.adequate = baseline_.ventilates(breath);

    found_.push_back(breath);
    if (!breath.certain) last_doubt_s_ = breath.time_s;
    if ((!breath.certain && !rules_.paper) || panting(breath.time_s)) return;

    baseline_.add(breath);
    if (breath.depth > max_gain * std::min(level_.depth, baseline_.depth()) ||
        breath.time_s - level_.time_s > max_stretch_s) {
        const std::deque<Breath>& history = baseline_.history();
        const std::ranges::subrange lately(
            std::ranges::lower_bound(history, breath.time_s - level_s, {}, &Breath::time_s),
            history.end());
        level_ = {.time_s = breath.time_s,
                  .depth = weighted_median(lately, &Breath::depth),
                  .interval_s = median(lately, &Breath::interval_s)};
    }
}

}  // namespace dosetrace::breath
