#include "sonar/breath/judge.hpp"

#include <algorithm>
#include <utility>

namespace dosetrace::breath {
namespace {

constexpr double noise_band = 6.5;  // in standard deviations of the noise

// Shares of a breath's depth. Sleep scoring takes a fall of 90 % for an apnea. A chest that has
// stopped may still sag, so a looser band counts too if it holds for longer and without ripples.
constexpr double still_share = 0.12;
constexpr double sag_share = 0.3;
constexpr double sag_stretch = 1.4;
constexpr double restart_s = 4;
constexpr double min_still_s = 2;

// From a breath's peak to the next, a pause lacks this much: the expiration, and the next rise.
constexpr double stroke_s = 4;
constexpr double held_top_s = 2;
// Ripples this close together may yet turn out to be slow breathing after a step in gain.
constexpr double max_interval_s = 15;
// Across a gap up to this long, the trace goes on where it was.
constexpr double max_continued_s = 3;

// A count of 7 stands for rates a little over 7, and one of 8 for rates a little under 8.
constexpr double onset_margin_bpm = 0.3;
constexpr double offset_margin_bpm = 0.8;

// One long pause among quick breaths is an apnea, not slow breathing.
constexpr double pause_margin_bpm = 2;

constexpr int breaths_to_recover = 3;

double slow_s(const Rules& rules) { return 60 / (rules.depression_bpm + onset_margin_bpm); }

}  // namespace

Judge::Judge(const Rules& rules, const Sensor& sensor, double guess, double time_s)
    : rules_(rules),
      sensor_(sensor),
      breaths_(rules, sensor, guess, time_s),
      pace_(slow_s(rules)),
      last_sound_s_(time_s) {}

void Judge::push(const Sample& sample, Findings& out) {
    if (!in_view_) resume(sample.time_s);
    recent_.push_back(sample);
    const double kept_s = std::max(sag_stretch * rules_.apnea_s, slow_s(rules_));
    while (recent_.size() > 1 && recent_[1].time_s <= sample.time_s - kept_s) recent_.pop_front();

    for (const Breath& breath : breaths_.push(sample, out)) on_breath(breath, out);
    if (rules_.paper) {
        judge_peak_gap(sample.time_s, out);
    } else {
        judge_stillness(sample, out);
    }
    judge_rate(sample.time_s, out);
    judge_overdose(sample.time_s, out);
}

void Judge::interrupt(double time_s, View why, Findings& out) {
    if (in_view_) {
        for (Condition* each : {&apnea_, &depression_, &overdose_}) each->end(time_s, out);
        pace_.interrupt(time_s);
        // A short run in which the chest moves may hold part of a breath, and so proves nothing.
        const double run_s = recent_.back().time_s - run_start_s_;
        if (run_s >= slow_s(rules_) || stays_within(sag_share * usual_depth(), run_s)) {
            for (Clock* clock : {&breathless_, &starved_}) clock->earlier_s = clock->at(time_s);
        }
        lost_at_s_ = time_s;
        in_view_ = false;
    }
    if (why == View::motion) moved_ = breathless_since_motion_ = true;
    if (why == View::nobody) breathless_ = starved_ = {};
}

void Judge::resume(double time_s) {
    in_view_ = true;
    run_start_s_ = breathless_.since_s = starved_.since_s = time_s;
    recent_.clear();
    pace_.resume(time_s);
    if (std::exchange(moved_, false) || time_s - lost_at_s_ > max_continued_s)
        breaths_.restart(time_s);
}

void Judge::on_breath(const Breath& breath, Findings& out) {
    const double time_s = std::max(breath.time_s, run_start_s_);
    // A breath that is held at its top comes before the apnea, and so does not end it.
    if (apnea_.open() && (rules_.paper || time_s > apnea_.start_s() + held_top_s)) {
        const double end_s = rules_.paper ? time_s : std::min(still_until_s_, time_s);
        apnea_.end(std::max(end_s, apnea_.start_s() + rules_.apnea_s), out);
    }
    if (breath.adequate) {
        overdose_.end(time_s, out);
        starved_ = {.since_s = time_s};
    }
    if (!breath.certain) out.mark(Kind::uncertain, time_s);

    // The first breath of a run follows a pause, so only its depth can be held against it.
    const bool sound = breath.adequate && breath.certain;
    const bool may_begin = breath.depth >= rules_.shallow_share * baseline();
    const double max_interval =
        depression_.open() ? slow_s(rules_) : std::max(slow_s(rules_), rules_.apnea_s);
    if (breath.interval_s >= max_interval || !sound) steady_breaths_ = 0;
    steady_breaths_ += sound || may_begin ? 1 : 0;
    if (sound) {
        last_sound_s_ = time_s;
        // Later ones tell the alarm nothing new, unless breathing still counts as slow.
        if (steady_breaths_ == breaths_to_recover) {
            out.mark(Kind::recovery, time_s, breath.interval_s);
        } else if (steady_breaths_ < breaths_to_recover || depression_.open()) {
            out.mark(Kind::breath, time_s, breath.interval_s);
        }
    }

    out.breaths_s.push_back(breath.time_s + sensor_.centre_s);
    breathless_ = {.since_s = time_s};
    breathless_since_motion_ = false;
    pace_.breathe(time_s);
    next_rate_s_ = 0;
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

void Judge::judge_stillness(const Sample& sample, Findings& out) {
    const double now_s = sample.time_s;
    const double tight = std::max(still_share * usual_depth(), noise_band * sample.noise);
    const double loose = std::max(sag_share * usual_depth(), tight);
    const double sag_s = sag_stretch * rules_.apnea_s;

    if (apnea_.open()) {
        if (!stays_within(loose, std::min(restart_s, rules_.apnea_s))) {
            apnea_.end(still_until_s_, out);
        } else if (stays_within(tight, min_still_s)) {
            still_until_s_ = now_s;
        }
        return;
    }
    // The low-pass takes out panting, and leaves a trace that looks still.
    const double free_s = now_s - std::max(apnea_.end_s(), breathless_.since_s - held_top_s);
    const bool still = free_s >= rules_.apnea_s && stays_within(tight, rules_.apnea_s);
    // Breathing out does not end a pause, so the chest need not have come to rest again.
    const bool goes_on = apnea_.end_s() > breathless_.since_s && !breaths_.pending_s();
    const bool sags =
        free_s >= sag_s &&
        (goes_on || (breaths_.last_ripple_s() < now_s - sag_s && stays_within(loose, sag_s)));
    if (still || sags) {
        apnea_.begin(now_s - (still ? rules_.apnea_s : sag_s), 0, out);
        still_until_s_ = now_s;
    }
}

void Judge::judge_peak_gap(double time_s, Findings& out) {
    const double pending_s = breaths_.pending_s().value_or(time_s);
    const double until_s = time_s - pending_s < 1 ? pending_s : time_s;
    if (!apnea_.open() && until_s - breathless_.since_s > rules_.apnea_s) {
        apnea_.begin(breathless_.since_s, 0, out);
    }
}

void Judge::judge_rate(double time_s, Findings& out) {
    if (time_s < next_rate_s_) return;
    next_rate_s_ = time_s + 1;
    const auto rate = pace_.at(breaths_.pending_s().value_or(time_s));
    if (!rate) return;
    const double limit = rules_.depression_bpm;
    const bool quickened = !rules_.paper && rate->quick_since > breaths_to_recover;
    if (depression_.open()) {
        depression_.revise(std::min(depression_.detail(), rate->bpm));
        if (quickened || rate->bpm > limit + offset_margin_bpm) {
            depression_.end(rate->slow_until_s > 0 ? rate->slow_until_s : breathless_.since_s, out);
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
    const bool may_be_shallow = time_s - breaths_.last_ripple_s() < max_interval_s;
    const double apnea_s = apnea_.open() ? time_s - apnea_.start_s() : 0;
    if (breathless_since_motion_ && apnea_.open() &&
        time_s - run_start_s_ >= rules_.after_motion_s) {
        begin(run_start_s_, Cause::after_motion);
    } else if (apnea_s >= rules_.overdose_apnea_s && !may_be_shallow) {
        begin(apnea_.start_s(), Cause::apnea);
    } else if (breaths_.pending_s()) {
        return;
    } else if (breathless_.at(time_s) >= rules_.overdose_apnea_s + stroke_s && !may_be_shallow) {
        // Twitches, noise or dropouts keep the chest from looking still, but are no breaths.
        const double rest_s = breathless_.since_s + (breathless_.earlier_s > 0 ? 0 : stroke_s / 2);
        begin(rest_s, breathless_since_motion_ ? Cause::after_motion : Cause::apnea);
    } else if (starved_.at(time_s) >= rules_.shallow_s) {
        begin(starved_.since_s, Cause::shallow);
    }
}

}  // namespace dosetrace::breath
