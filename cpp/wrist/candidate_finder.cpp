#include "wrist/candidate_finder.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::wrist {
namespace {

// The change of posture compares the half seconds on each side of a boundary, and a movement is
// the greatest change within as long.
constexpr std::int64_t change_steps = 5;
constexpr double min_change_g = 0.08;
// The movements at a stay's ends have at least this share of the greatest one within it.
constexpr double min_end_share = 0.85;
// What an axis loses in log odds by the time that the other one is certain.
constexpr double unlikely_axis_cost = 12;
constexpr std::size_t usual_values_per_candidate = 256;

}  // namespace

[[gnu::flatten]] std::vector<Candidate> CandidateFinder::push(std::span<const double> values) {
    std::vector<Candidate> out;
    out.reserve(values.size() / usual_values_per_candidate);
    decimator_.push(values, [&](Vector step) { add(step, out); });
    return out;
}

std::vector<Candidate> CandidateFinder::flush() {
    std::vector<Candidate> out;
    for (std::int64_t i = 0; i < far_steps; ++i) add(absent, out);
    return out;
}

void CandidateFinder::add(Vector step, std::vector<Candidate>& out) {
    forearm_.add(sums_.add(step));
    const std::int64_t newest = sums_.end() - change_steps;
    const bool complete = sums_.complete(newest - change_steps, sums_.end());
    change_squares_[slot(newest)] = complete ? sums_.change(newest, change_steps).square() : 0;

    const std::int64_t at = sums_.end() - far_steps;
    if (!is_movement(at)) return;
    while (!movements_.empty() && at - movements_.front().at > max_stay_steps) {
        movements_.pop_front();
    }
    Movement last{.at = at, .change_g = std::sqrt(change_squares_[slot(at)]), .measures = {}};
    end_stays_at(last, out);
    movements_.push_back(last);
}

bool CandidateFinder::is_movement(std::int64_t at) const {
    const double own = change_squares_[slot(at)];
    if (own <= min_change_g * min_change_g) return false;
    double earlier = 0;
    double later = 0;
    for (std::int64_t by = 1; by <= change_steps; ++by) {
        earlier = std::max(earlier, change_squares_[slot(at - by)]);
        later = std::max(later, change_squares_[slot(at + by)]);
    }
    return own > earlier && own >= later;
}

double CandidateFinder::prior_of(Forearm axis) const {
    const double certainty = axis == Forearm::x ? forearm_.certainty() : -forearm_.certainty();
    return certainty < 0 ? -unlikely_axis_cost * certainty * certainty : 0;
}

void CandidateFinder::end_stays_at(Movement& last, std::vector<Candidate>& out) {
    const Forearm known = forearm();
    double inner_g = 0;
    for (std::size_t i = movements_.size(); i-- > 0;) {
        Movement& first = movements_[i];
        const double min_end_g = min_end_share * inner_g;
        if (last.change_g < min_end_g) break;
        if (first.change_g >= min_end_g && last.at - first.at >= min_stay_steps) {
            for (const Forearm axis : {Forearm::x, Forearm::y}) {
                if (known != axis && known != Forearm::unknown) continue;
                if (auto found = candidate_between(sums_, first, last, inner_g, axis)) {
                    found->score = known == Forearm::unknown ? prior_of(axis) : 0;
                    out.push_back(*found);
                }
            }
        }
        inner_g = std::max(inner_g, first.change_g);
    }
}

}  // namespace dosetrace::wrist
