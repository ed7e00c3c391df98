// The beat classifier for hard ECG. Two sums of boosted trees judge each candidate in turn. The
// first gives the log odds that it is a beat if there is an ECG at all, so the classifier follows a
// rhythm even before it believes in one. The second gives the log odds that there is an ECG, and
// decides whether the beat is reported.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "kernels/qrs/candidates.hpp"
#include "kernels/qrs/features.hpp"
#include "kernels/qrs/recent_beats.hpp"
#include "kernels/stats/loops.hpp"

namespace dosetrace::qrs {

struct Model {
    std::span<const stats::Tree> beat;
    std::span<const stats::Tree> ecg;
};

// The trees that scripts/fit_beat_classifier.py wrote.
Model fitted_model();

struct Verdict {
    std::int64_t sample;  // of the input
    double shift_s;       // from there to where the template fits best
    double to_middle_s;   // from there to the middle of a wide QRS
    Features features;
    float ecg_score;  // minus infinity if the candidate is no beat, or is drift or a tone
};

// Its input is the decimated ECG, and its times are in samples of that.
class Classifier {
  public:
    Classifier(double fs, const Loops& loops, Model model);

    // The time from one step to the next.
    std::int64_t hop() const { return hop_; }

    // A step reads this many samples before its time, and after it.
    static std::int64_t past(double fs);
    std::int64_t future() const { return future_; }

    // Judges the candidates up to 0.1 s after `now`: all since the last step, but no more than a
    // few seconds' worth. The verdicts are valid until the next step.
    std::span<const Verdict> step(const History& ecg, std::int64_t now);

    void expect_interval(double interval_s) { recent_.expect_interval(interval_s); }

  private:
    void find_candidates(const History& ecg, std::int64_t end);
    void match_from(std::size_t first);
    void judge(std::size_t at);

    const Loops* loops_;
    Model model_;
    double rate_hz_;
    std::int64_t width_;  // input samples to a working sample
    std::int64_t hop_;
    std::int64_t lead_;
    std::int64_t future_;
    CandidateFinder finder_;
    std::int64_t found_until_ = std::numeric_limits<std::int32_t>::min();
    std::int64_t next_tone_search_ = found_until_;
    std::vector<Candidate> candidates_;
    std::size_t first_in_context_ = 0;
    std::size_t judged_ = 0;
    std::vector<Excerpt> excerpts_;  // of the last candidates, among them all that are not judged
    RecentBeats recent_;
    std::vector<Verdict> verdicts_;
};

// Every verdict on a whole ECG. The trees are fitted to these.
std::vector<Verdict> classify_all(std::span<const double> ecg, double fs, Model model);

}  // namespace dosetrace::qrs
