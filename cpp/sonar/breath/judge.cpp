#include "sonar/breath/judge.hpp"

#include <algorithm>
#include <utility>

namespace dosetrace::breath {
namespace {

// Breaths vary in depth, so the default holds them to this much of the recent median.
constexpr double leniency = 0.7;
constexpr double paper_spacing_s = 3;

// In standard deviations of the noise.
constexpr double noise_rise = 6;
constexpr double noise_fall = 4;
constexpr double noise_band = 6.5;

// Shares of a breath's depth. Sleep scoring takes a fall of 90 % for an apnea. A chest that has
// stopped may still sag, so a looser band counts too if it holds for longer and without ripples.
constexpr double still_share = 0.12;
constexpr double sag_share = 0.3;
constexpr double sag_stretch = 1.4;
constexpr double restart_s = 4;
constexpr double min_still_s = 2;

// So many ripples in a row are breathing that has become shallower.
constexpr std::size_t ripples_in_a_row = 3;

// A count of 7 stands for rates a little over 7, and one of 8 for rates a little under 8.
constexpr double onset_margin_bpm = 0.3;
constexpr double offset_margin_bpm = 0.8;

// One long pause among quick breaths is an apnea, not slow breathing.
constexpr double pause_margin_bpm = 2;

constexpr int breaths_to_recover = 3;

double slow_s(const Rules& rules) { return 60 / (rules.depression_bpm + onset_margin_bpm); }

}  // namespace

Judge::Judge(const Rules& rules, double guess, double time_s)
    : rules_(rules), depths_(rules, guess, time_s), pace_(slow_s(rules)) {}

void Judge::push(const Sample& sample, Findings& out) {
    if (!in_view_) resume(sample.time_s);
    recent_.push_back(sample);
    const double kept_s = std::max(sag_stretch * rules_.apnea_s, restart_s);
    while (recent_.size() > 1 && recent_[1].time_s <= sample.time_s - kept_s) recent_.pop_front();

    find_breaths(sample, out);
    if (rules_.paper) {
        judge_peak_gap(sample.time_s, out);
    } else {
        judge_stillness(sample, out);
    }
    judge_rate(sample.time_s, out);
    count_stillness(sample);
    judge_overdose(sample.time_s, out);
    judge_recovery(sample.time_s, out);
}

void Judge::interrupt(double time_s, View why, Findings& out) {
    if (in_view_) {
        for (Condition* each : {&apnea_, &depression_, &overdose_}) each->end(time_s, out);
        pace_.interrupt(time_s);
        if (time_s - last_adequate_s_ >= slow_s(rules_)) starved_s_ += time_s - last_adequate_s_;
        in_view_ = false;
    }
    if (why == View::motion) {
        new_posture_ = true;
        breathless_since_motion_ = true;
    }
    if (why == View::nobody) starved_s_ = still_s_ = 0;
}

void Judge::resume(double time_s) {
    in_view_ = true;
    run_start_s_ = last_breath_s_ = last_adequate_s_ = counted_until_s_ = time_s;
    still_before_ = still_s_ > 0;
    recent_.clear();
    breaths_ = ripples_ = {};
    uncounted_.clear();
    ripples_s_.clear();
    steady_breaths_ = 0;
    recovered_ = false;
    pace_.resume(time_s);
    if (std::exchange(new_posture_, false)) depths_.learn_again(time_s);
}

double Judge::min_rise() const {
    return rules_.least_amplitude * (rules_.paper ? 1 : leniency) * depths_.usual();
}

void Judge::find_breaths(const Sample& sample, Findings& out) {
    const double rise_floor = noise_rise * sample.noise;
    const double fall_floor = noise_fall * sample.noise;
    if (!rules_.paper) {
        const double size = still_share * depths_.usual();
        const auto ripple =
            ripples_.push(sample, std::max(size, rise_floor), std::max(size / 2, fall_floor));
        if (ripple) on_ripple(*ripple, out);
    }
    const double min_fall = min_rise() * rules_.least_prominence / rules_.least_amplitude;
    const auto breath =
        breaths_.push(sample, std::max(min_rise(), rise_floor), std::max(min_fall, fall_floor));
    if (!breath) return;
    const bool first = last_breath_s_ == run_start_s_;
    if (!rules_.paper || first || breath->time_s - last_breath_s_ >= paper_spacing_s) {
        on_breath(*breath, out);
    }
}

void Judge::on_ripple(const Peak& ripple, Findings& out) {
    ripples_s_.push_back(ripple.time_s);
    if (ripples_s_.size() > 2) ripples_s_.pop_front();
    if (breaths_.pending() || ripple.time_s <= last_breath_s_) return;
    uncounted_.push_back(ripple);
    if (uncounted_.size() < ripples_in_a_row) return;
    const std::vector<Peak> ripples = std::exchange(uncounted_, {});
    depths_.expect(ripples[1].depth);
    for (const Peak& each : ripples) {
        if (each.depth > min_rise()) on_breath(each, out);
    }
    breaths_ = ripples_;
}

void Judge::on_breath(Peak breath, Findings& out) {
    // A breath that was held at its top was taken before the pause.
    const double paused_until_s = apnea_.open() ? still_until_s_ : apnea_.end_s();
    const bool held = !rules_.paper && breath.time_s <= paused_until_s &&
                      last_breath_s_ < apnea_.start_s() &&
                      breath.depth > sag_share * depths_.usual();
    if (held) breath.time_s = std::min(breath.time_s, apnea_.start_s());

    if (rules_.paper) apnea_.end(breath.time_s, out);
    const bool adequate = breath.depth >= rules_.shallow_share * depths_.baseline();
    const bool in_time = breath.time_s - last_adequate_s_ < slow_s(rules_);
    steady_breaths_ = adequate && !held ? 1 + (in_time ? steady_breaths_ : 0) : 0;
    if (adequate) {
        if (!held) end_with(breath, out);
        last_adequate_s_ = breath.time_s;
        starved_s_ = 0;
    }
    out.breaths_s.push_back(breath.time_s);
    last_breath_s_ = breath.time_s;
    breathless_since_motion_ = still_before_ = false;
    still_s_ = 0;
    uncounted_.clear();
    depths_.add(breath);
    pace_.breathe(breath.time_s);
    next_rate_s_ = 0;
}

// A breath can be over before the chest has left an apnea's band.
void Judge::end_with(const Peak& breath, Findings& out) {
    if (apnea_.open()) {
        if (breath.time_s < apnea_.start_s() + rules_.apnea_s) return;
        apnea_.end(std::min(still_until_s_, breath.time_s), out);
    }
    overdose_.end(breath.time_s, out);
}

// Whether the run has lasted so long, and kept to so narrow a band.
bool Judge::stays_within(double band, double duration_s) const {
    const double since_s = recent_.back().time_s - duration_s + 1e-9;
    double low = recent_.back().value;
    double high = low;
    for (auto sample = recent_.rbegin(); sample != recent_.rend() && high - low <= band; ++sample) {
        if (sample->time_s <= since_s) return true;
        low = std::min(low, sample->value);
        high = std::max(high, sample->value);
    }
    return false;
}

double Judge::still_band(const Sample& sample) const {
    return std::max(still_share * depths_.usual(), noise_band * sample.noise);
}

void Judge::count_stillness(const Sample& sample) {
    if (!stays_within(still_band(sample), min_still_s)) return;
    still_s_ += std::min(sample.time_s - counted_until_s_, min_still_s);
    counted_until_s_ = sample.time_s;
}

void Judge::judge_stillness(const Sample& sample, Findings& out) {
    const double now_s = sample.time_s;
    const double tight = still_band(sample);
    const double loose = std::max(sag_share * depths_.usual(), tight);
    const double sag_s = sag_stretch * rules_.apnea_s;
    const bool rippling = ripples_s_.size() == 2 && ripples_s_.front() > now_s - sag_s;
    if (apnea_.open()) {
        if (rippling && ripples_s_.front() > apnea_.start_s() + 1) {
            apnea_.end(std::max(ripples_s_.front() - 1, apnea_.start_s() + rules_.apnea_s), out);
        } else if (!stays_within(loose, std::min(restart_s, rules_.apnea_s))) {
            apnea_.end(still_until_s_, out);
        } else if (stays_within(tight, min_still_s)) {
            still_until_s_ = now_s;
        }
        return;
    }
    const double free_s = now_s - apnea_.end_s();
    const bool still = free_s >= rules_.apnea_s && stays_within(tight, rules_.apnea_s);
    if (still || (!rippling && free_s >= sag_s && stays_within(loose, sag_s))) {
        apnea_.begin(now_s - (still ? rules_.apnea_s : sag_s), 0, out);
        still_until_s_ = now_s;
    }
}

void Judge::judge_peak_gap(double time_s, Findings& out) {
    const auto& pending = breaths_.pending();
    const double since_s = pending && time_s - pending->time_s < 1 ? pending->time_s : time_s;
    if (!apnea_.open() && since_s - last_breath_s_ > rules_.apnea_s) {
        apnea_.begin(last_breath_s_, 0, out);
    }
}

void Judge::judge_rate(double time_s, Findings& out) {
    if (time_s < next_rate_s_) return;
    next_rate_s_ = time_s + 1;
    const auto& pending = breaths_.pending();
    const auto rate = pace_.at(pending && !apnea_.open() ? pending->time_s : time_s);
    if (!rate) return;
    const double limit = rules_.depression_bpm;
    const bool quickened = !rules_.paper && rate->quick_since > breaths_to_recover;
    if (depression_.open()) {
        depression_.revise(std::min(depression_.detail(), rate->bpm));
        if (quickened || rate->bpm > limit + offset_margin_bpm) {
            depression_.end(rate->slow_until_s > 0 ? rate->slow_until_s : last_breath_s_, out);
        }
    } else if (rate->bpm <= limit + onset_margin_bpm && rate->quick_since == 0 &&
               rate->slow_until_s > std::max(run_start_s_, depression_.end_s()) &&
               (rules_.paper || rate->without_longest_bpm <= limit + pause_margin_bpm)) {
        depression_.begin(std::max(rate->slow_since_s, run_start_s_), rate->bpm, out);
    }
}

void Judge::judge_overdose(double time_s, Findings& out) {
    if (overdose_.open()) return;
    const auto begin = [&](double start_s, Cause cause) {
        overdose_.begin(start_s, static_cast<double>(cause), out);
    };
    const double apnea_s = apnea_.open() ? time_s - apnea_.start_s() : 0;
    if (breathless_since_motion_ && apnea_.open() &&
        time_s - run_start_s_ >= rules_.after_motion_s) {
        begin(run_start_s_, Cause::after_motion);
    } else if (apnea_s >= rules_.overdose_apnea_s) {
        begin(apnea_.start_s(), Cause::apnea);
    } else if (still_before_ && counted_until_s_ == time_s && time_s > run_start_s_ &&
               still_s_ >= rules_.overdose_apnea_s) {
        // Twitches or dropouts can keep every run too short for an apnea of its own.
        begin(run_start_s_, breathless_since_motion_ ? Cause::after_motion : Cause::apnea);
    } else if (const double lately_s = time_s - last_adequate_s_;
               lately_s >= slow_s(rules_) && starved_s_ + lately_s >= rules_.shallow_s) {
        begin(last_adequate_s_, Cause::shallow);
    }
}

void Judge::judge_recovery(double time_s, Findings& out) {
    const bool well = steady_breaths_ >= breaths_to_recover && !apnea_.open() &&
                      !depression_.open() && !overdose_.open() &&
                      time_s - last_adequate_s_ < slow_s(rules_);
    if (well && !recovered_) {
        out.edges.push_back({.kind = Kind::recovery,
                             .start_s = last_adequate_s_,
                             .end_s = std::nullopt,
                             .detail = 0,
                             .input = out.input});
    }
    recovered_ = well;
}

}  // namespace dosetrace::breath
