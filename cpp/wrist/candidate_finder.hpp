// Finds candidate puffs with high recall, and with no demand for stillness.
//
// A movement is a local maximum of the change of posture. A candidate lies between two movements,
// each of which is about as large as any between them, so candidates nest and overlap. Each step
// only adds to the running sums, from which a candidate's features take constant time.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "wrist/candidate.hpp"

namespace dosetrace::wrist {

constexpr std::int64_t min_stay_steps = 7;
constexpr std::int64_t max_stay_steps = 135;
static_assert(max_stay_steps + (2 * far_steps) < RunningSums::length);

class CandidateFinder {
  public:
    // While the forearm's axis is unknown, there are candidates for both x and y.
    CandidateFinder(double fs, Forearm forearm) : decimator_(fs, 3), given_(forearm) {}

    // Candidates come in the order of their departures.
    std::vector<Candidate> push(std::span<const double> values);
    std::vector<Candidate> flush();

    // Every candidate that departs by this time has been returned.
    double settled_s() const { return static_cast<double>(sums_.end() - far_steps) / step_hz; }
    Forearm forearm() const { return given_ == Forearm::unknown ? forearm_.axis() : given_; }
    // As `ForearmFinder::certainty`.
    double certainty() const { return forearm_.certainty(); }

  private:
    void add(Vector step, std::vector<Candidate>& out);
    bool is_movement(std::int64_t at) const;
    double prior_of(Forearm axis) const;
    void end_stays_at(Movement& last, std::vector<Candidate>& out);
    static std::size_t slot(std::int64_t at) { return static_cast<std::size_t>(at) % kept_changes; }

    static constexpr std::size_t kept_changes = 64;

    Decimator decimator_;
    Forearm given_;
    ForearmFinder forearm_;
    RunningSums sums_;
    std::array<double, kept_changes> change_squares_{};
    std::deque<Movement> movements_;
};

}  // namespace dosetrace::wrist
