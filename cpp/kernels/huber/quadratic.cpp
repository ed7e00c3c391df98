#include "kernels/huber/quadratic.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::huber {
namespace {

// A column with less than this share of its energy outside the earlier ones adds nothing to them.
constexpr double dependent = 1e-14;

}  // namespace

Quadratic::Quadratic(std::size_t width)
    : width_(width),
      gradient_(width),
      curvature_(width * width),
      factor_(width * width),
      step_(width),
      move_(width),
      held_(width) {}

double Quadratic::entry(std::size_t a, std::size_t b) const {
    return curvature_[(std::max(a, b) * width_) + std::min(a, b)];
}

// The negative slope along parameter `a` at the current step.
double Quadratic::negative_gradient(std::size_t a) const {
    double slope = gradient_[a];
    for (std::size_t b = 0; b < width_; ++b) slope -= entry(a, b) * step_[b];
    return slope;
}

// Sets move_ to reach the minimum over the free parameters, by Cholesky's method. The factor's
// diagonal is stored inverted, and is 0 for a parameter that does not move.
void Quadratic::solve_free() {
    const auto factor = [&](std::size_t a, std::size_t b) -> double& {
        return factor_[(a * width_) + b];
    };
    for (std::size_t a = 0; a < width_; ++a) {
        double pivot = entry(a, a);
        move_[a] = negative_gradient(a);
        for (std::size_t b = 0; b < a; ++b) {
            double rest = entry(a, b);
            for (std::size_t k = 0; k < b; ++k) rest -= factor(a, k) * factor(b, k);
            factor(a, b) = rest * factor(b, b);
            pivot -= factor(a, b) * factor(a, b);
            move_[a] -= factor(a, b) * move_[b];
        }
        factor(a, a) = held_[a] == 0 && pivot > dependent * entry(a, a) ? 1 / std::sqrt(pivot) : 0;
        move_[a] *= factor(a, a);
    }
    for (std::size_t a = width_; a-- > 0;) {
        for (std::size_t b = a + 1; b < width_; ++b) move_[a] -= factor(b, a) * move_[b];
        move_[a] *= factor(a, a);
    }
}

// An active-set method: move until a bound stops a parameter, hold it there, and once nothing stops
// the move, free the held parameter that pulls inward most.
double Quadratic::solve(std::span<const double> point, std::span<const double> lower,
                        std::span<const double> upper) {
    std::ranges::fill(step_, 0);
    for (std::size_t a = 0; a < width_; ++a)
        held_[a] = (point[a] >= upper[a]) - (point[a] <= lower[a]);
    const auto room = [&](std::size_t a) {
        return (move_[a] < 0 ? lower[a] : upper[a]) - point[a];
    };
    for (std::size_t round = 0; round < 6 * width_; ++round) {
        solve_free();
        double share = 1;
        std::size_t chosen = width_;
        for (std::size_t a = 0; a < width_; ++a) {
            if (move_[a] == 0 || !((room(a) - step_[a]) / move_[a] < share)) continue;
            share = (room(a) - step_[a]) / move_[a];
            chosen = a;
        }
        for (std::size_t a = 0; a < width_; ++a) step_[a] += share * move_[a];
        if (chosen < width_) {
            step_[chosen] = room(chosen);
            held_[chosen] = move_[chosen] < 0 ? -1 : 1;
            continue;
        }
        double strongest = 0;
        for (std::size_t a = 0; a < width_; ++a) {
            const double influence =
                held_[a] == 0 ? 0 : -held_[a] * negative_gradient(a) / std::sqrt(entry(a, a));
            if (influence > strongest) chosen = a;
            strongest = std::max(strongest, influence);
        }
        if (chosen == width_) break;
        held_[chosen] = 0;
    }
    double gain = 0;
    for (std::size_t a = 0; a < width_; ++a)
        gain += step_[a] * (gradient_[a] + negative_gradient(a)) / 2;
    return gain;
}

}  // namespace dosetrace::huber
