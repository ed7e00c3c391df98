#include "sonar/breath/stream.hpp"

#include <algorithm>

namespace dosetrace::breath {
namespace {

// The evidence is weighed over the window: each second until it suffices, and then less often.
// Samples wait for it longer while no alarm depends on them.
constexpr double max_wait_s = 90;
constexpr double first_look_s = 15;
constexpr double first_chest_look_s = 10;
constexpr double look_again_s = 5;
constexpr double max_waiting_gap_s = 3;

// Trust is the seconds for which noise could go on passing for breathing. Real breathing looks like
// noise for up to a minute or two, as when someone talks or coughs.
constexpr double first_trust_s = 30;
constexpr double max_trust_s = 120;
constexpr double neutral_evidence = 2.2;
// A window with less of the baseline's depth is a pause, and no evidence either way.
constexpr double min_active_share = 0.3;

constexpr double baseline_noise = 8;  // the baseline's least depth, in SDs of the noise

// After this long without a sign of the person, breathing has to be shown anew. What may be a
// heartbeat needs this share of the old depth. Still later, it may be someone else who breathes.
constexpr double absence_s = 60;
constexpr double min_return_share = 0.25;
constexpr double forgotten_s = 600;

// A pulse that was not taken for breathing has ceased once this time holds so little of its swing.
constexpr double ceased_s = 10;
constexpr double ceased_share = 0.4;

// The next breath is due this long after the last, and motion hides it once it has lasted so long.
constexpr double due_s = 4;
constexpr double max_motion_s = 60;

}  // namespace

Stream::Stream(double fs, const Rules& rules, double min_depth)
    : rules_(rules), min_depth_(min_depth), smoother_(fs, min_depth > 0) {}

void Stream::push(std::span<const double> values, std::span<const View> views, Findings& out) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        out.input = inputs_++;
        smoother_.push(values[i], views.empty() ? View::seen : views[i], smoothed_);
        if (!smoothed_.empty()) take_smoothed(out);
    }
}

void Stream::flush(double end_s, Findings& out) {
    out.input = inputs_;
    smoother_.flush(smoothed_);
    take_smoothed(out);
    if (!proven_) look_for_onset(true, out);
    if (judge_) judge_->interrupt(end_s, View::missing, out);
    if (usable_ == 0 && end_s > 0 && !motion_.open() && !no_signal_.open()) {
        const View why = blind_since_s_ ? view_ : View::missing;
        no_signal_.begin(blind_since_s_.value_or(0), static_cast<double>(why), out);
    }
    if (usable_ == 0 && !unobserved_.open()) unobserved_.begin(0, 0, out);
    if (!unobserved_.open()) tail_s_ = end_s - (last_present_s_ + smoother_.step_s());
    unobserved_.end(end_s, out);
    motion_.end(end_s, out);
    no_signal_.end(end_s, out);
}

void Stream::take_smoothed(Findings& out) {
    for (const Sample& sample : smoothed_) take(sample, out);
    smoothed_.clear();
}

void Stream::take(const Sample& sample, Findings& out) {
    if (!proven_) {
        wait(sample, out);
        return;
    }
    if (sample.view != View::seen) {
        miss(sample.time_s, sample.view, out);
    } else if (judge_ && baseline_noise * sample.noise <= judge_->baseline()) {
        see(sample, out);
    } else {
        miss(sample.time_s, View::noisy, out);
    }
    if (proven_ && !smoother_.sensor().finds_chest) weigh_evidence(sample);
    if (!proven_) window_.clear();
}

void Stream::wait(const Sample& sample, Findings& out) {
    const auto last_seen =
        std::ranges::find(window_.rbegin(), window_.rend(), View::seen, &Sample::view);
    const bool brief = sample.view == View::missing && last_seen != window_.rend() &&
                       sample.time_s - last_seen->time_s <= max_waiting_gap_s;
    if (sample.view != View::seen && !brief) {
        look_for_onset(true, out);
        miss(sample.time_s, sample.view, out);
        if (!proven_) window_.clear();
        return;
    }
    if (window_.empty()) {
        next_look_s_ =
            sample.time_s + (smoother_.sensor().finds_chest ? first_chest_look_s : first_look_s);
    }
    window_.push_back(sample);
    if (sample.time_s < next_look_s_ || brief) return;
    next_look_s_ = sample.time_s + 1 - 1e-9;
    look_for_onset(false, out);
}

void Stream::look_for_onset(bool last_chance, Findings& out) {
    if (window_.empty()) return;
    const double now_s = window_.back().time_s;
    const auto onset = find_return();
    if (!onset && !watching_ && !smoother_.sensor().finds_chest) follow_pulse(out);

    const double keep_s =
        last_chance ? now_s + 1
                    : now_s - (watching_ || smoother_.sensor().finds_chest ? window_s : max_wait_s);
    for (const double from_s = onset ? onset->time_s : keep_s;
         !window_.empty() && window_.front().time_s < from_s; window_.pop_front()) {
        miss(window_.front().time_s, doubted_ ? View::unsure : View::flat, out);
    }
    if (!onset) return;

    if (!judge_ || now_s - last_present_s_ > forgotten_s)
        judge_.emplace(rules_, smoother_.sensor(), onset->depth, onset->time_s);
    for (const Sample& sample : window_) {
        if (sample.view == View::seen) {
            see(sample, out);
        } else {
            miss(sample.time_s, sample.view, out);
        }
    }
    proven_ = true;
    trust_ = first_trust_s;
    next_look_s_ = now_s + look_again_s;
}

std::optional<Onset> Stream::find_return() const {
    const Sensor& sensor = smoother_.sensor();
    const double of_old = std::max(min_depth_, judge_ ? min_return_share * judge_->baseline() : 0);
    const bool forgotten = window_.back().time_s - last_present_s_ > forgotten_s;
    if (sensor.finds_chest) return find_onset(window_, sensor, forgotten ? min_depth_ : of_old);
    const auto onset = find_onset(window_, sensor, min_depth_);
    return onset && onset->quick && onset->depth < of_old ? std::nullopt : onset;
}

// With no breath to compare it with, panting cannot be told from a heartbeat. But either is a
// person, so a breath is overdue when it ceases.
void Stream::follow_pulse(Findings& out) {
    const double now_s = window_.back().time_s;
    if (now_s - window_.front().time_s < ceased_s) return;
    const Window latest(std::ranges::lower_bound(window_, now_s - ceased_s, {}, &Sample::time_s),
                        window_.end());
    const double swing = typical_swing(latest, smoother_.step_s());
    if (swing < ceased_share * pulse_swing_) {
        watching_ = true;
        fall_overdue(now_s - ceased_s, View::missing, out);
    } else if (pulse_swing_ == 0 && pulses(window_, smoother_.sensor())) {
        pulse_swing_ = swing;
    }
}

void Stream::weigh_evidence(const Sample& sample) {
    window_.push_back(sample);
    while (window_.front().time_s < sample.time_s - window_s) window_.pop_front();
    if (sample.time_s < next_look_s_ || !judge_) return;
    next_look_s_ = sample.time_s + look_again_s;
    if (typical_swing(window_, smoother_.step_s()) < min_active_share * judge_->baseline()) return;
    const double evidence = unlikeness_to_noise(window_, smoother_.sensor()) - neutral_evidence;
    if (evidence < 0 && pulses(window_, smoother_.sensor())) return;  // it may be panting
    trust_ = std::min(trust_ + (look_again_s * std::clamp(evidence, -1.0, 2.0)), max_trust_s);
    proven_ = trust_ > 0;
}

void Stream::see(const Sample& sample, Findings& out) {
    unobserved_.end(sample.time_s, out);
    motion_.end(sample.time_s, out);
    no_signal_.end(sample.time_s, out);
    blind_since_s_.reset();
    view_ = View::seen;
    doubted_ = false;
    watching_ = true;
    last_present_s_ = sample.time_s;
    ++usable_;
    if (!judge_) return;

    const double sound_s = judge_->last_sound_s();
    judge_->push(sample, out);
    if (judge_->last_sound_s() > sound_s) {
        overdue_.end(judge_->last_sound_s(), out);
    } else if (judge_->last_doubt_s() > sound_s) {
        fall_overdue(judge_->last_doubt_s(), View::unsure, out);
    }
}

void Stream::miss(double time_s, View why, Findings& out) {
    if (!unobserved_.open()) unobserved_.begin(time_s, 0, out);
    if (judge_) judge_->interrupt(time_s, why, out);
    if (why == View::motion) last_present_s_ = time_s;
    if (why == View::nobody || why == View::unsure) doubted_ = why == View::unsure;
    if (why == View::nobody || why == View::unsure || time_s - last_present_s_ > absence_s) {
        proven_ = false;
    }
    report_blindness(time_s, why, out);

    if (why == View::nobody) {
        watching_ = false;
        overdue_.end(time_s, out);
        if (time_s - last_present_s_ > absence_s) judge_.reset();
    } else if (why != View::motion) {
        fall_overdue(time_s, View::missing, out);
    } else if (watching_ && !overdue_.open() && time_s - motion_.start_s() > max_motion_s) {
        overdue_.begin(time_s, static_cast<double>(why), out);
    }
}

void Stream::fall_overdue(double time_s, View why, Findings& out) {
    if (!watching_ || overdue_.open()) return;
    const double next_breath_s = judge_ ? judge_->last_sound_s() + due_s : time_s;
    overdue_.begin(std::min(time_s, next_breath_s), static_cast<double>(why), out);
}

void Stream::report_blindness(double time_s, View why, Findings& out) {
    if (why != view_) view_since_s_ = time_s;
    view_ = why;
    if (why == View::motion) {
        no_signal_.end(time_s, out);
        blind_since_s_.reset();
        if (!motion_.open()) motion_.begin(time_s, 0, out);
        return;
    }
    motion_.end(time_s, out);
    if (!blind_since_s_) blind_since_s_ = time_s;

    // The moment that a recording takes to start is no event, and nor is a flicker of the reason.
    const auto reason = static_cast<double>(why);
    const double lasted_s = time_s + smoother_.step_s() - view_since_s_;
    if (!no_signal_.open() && time_s + smoother_.step_s() - *blind_since_s_ > longest_bridge_s) {
        no_signal_.begin(*blind_since_s_, reason, out);
    } else if (no_signal_.open() && no_signal_.detail() != reason && lasted_s > longest_bridge_s) {
        no_signal_.end(view_since_s_, out);
        no_signal_.begin(view_since_s_, reason, out);
    }
}

}  // namespace dosetrace::breath
