// The small quadratic problem inside each iteration.
#pragma once

#include <span>
#include <vector>

namespace dosetrace::huber {

// Minimises step' curvature step / 2 - gradient' step.
class Quadratic {
  public:
    explicit Quadratic(std::size_t width);

    double* gradient() { return gradient_.data(); }
    double* curvature() { return curvature_.data(); }  // the lower triangle, row by row

    // Finds the best step that keeps `point` from `lower` to `upper`, and returns its gain.
    double solve(std::span<const double> point, std::span<const double> lower,
                 std::span<const double> upper);

    std::span<const double> step() const { return step_; }

  private:
    double entry(std::size_t a, std::size_t b) const;
    double negative_gradient(std::size_t a) const;
    void solve_free();

    std::size_t width_;
    std::vector<double> gradient_;
    std::vector<double> curvature_;
    std::vector<double> factor_;
    std::vector<double> step_;
    std::vector<double> move_;
    std::vector<int> held_;  // -1 at the lower bound, +1 at the upper, 0 if free
};

}  // namespace dosetrace::huber
