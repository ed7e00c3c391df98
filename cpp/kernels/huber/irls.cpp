// Plain IRLS weighs a residual beyond the knee by knee / |r| and converges linearly. Newton's
// method weighs it by 0 and converges in a few steps, but only from nearby. The `tail` factor moves
// between the two: it shrinks while steps succeed, and grows back when one fails.
#include "kernels/huber/irls.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/huber/mad.hpp"
#include "kernels/huber/quadratic.hpp"

namespace dosetrace::huber {
namespace {

constexpr double knee_sigmas = 1.345;
constexpr int max_iterations = 500;
constexpr double loss_tolerance = 1e-11;

// The scale is final once it changes this little after a step that gained this little. What is then
// left to change is far inside the MAD's own sampling error.
constexpr double scale_tolerance = 5e-3;
constexpr double small_gain = 3e-5;
constexpr double rounding = 1e-15;

constexpr double first_tail = 0.03;
constexpr double min_tail = 1e-4;

// On a few rows the MAD can hop between values. Its updates are damped, and at last stopped.
constexpr int damp_scale_after = 20;
constexpr int freeze_scale_after = 200;

class Solver {
  public:
    Solver(const Problem& problem, const Loops& loops)
        : problem_(&problem),
          loops_(&loops),
          quadratic_(problem.start.size()),
          point_(problem.start),
          trial_(point_) {
        problem.evaluate(point_);
    }

    const std::vector<double>& point() const { return point_; }

    double loss(double knee) const {
        return loops_->loss(problem_->residuals.data(), std::ssize(problem_->residuals), knee);
    }

    // Under a huge outlier the loss is too coarse to show a gain. Only plain IRLS steps, which
    // cannot overshoot, are then planned, and they are trusted.
    bool dominated_by_outlier(double loss, double knee) const {
        return loss > 1e8 * static_cast<double>(problem_->residuals.size()) * knee * knee;
    }

    // Plans a step, and returns the fall in loss that it promises.
    double plan(double knee, double tail) {
        problem_->equations({.knee = knee,
                             .tail = tail,
                             .gradient = quadratic_.gradient(),
                             .curvature = quadratic_.curvature()});
        return quadratic_.solve(point_, problem_->lower, problem_->upper);
    }

    // Takes the planned step, or a part of it, if that lowers `current`. Returns the part, or 0.
    double descend(double knee, double& current, int attempts) {
        const double slack = dominated_by_outlier(current, knee) ? 1e-14 * current : 0;
        double share = 1;
        for (int attempt = 0; attempt < attempts; ++attempt, share /= 4) {
            for (std::size_t a = 0; a < point_.size(); ++a) {
                trial_[a] = std::clamp(point_[a] + (share * quadratic_.step()[a]),
                                       problem_->lower[a], problem_->upper[a]);
            }
            problem_->evaluate(trial_);
            if (const double next = loss(knee); next < current + slack) {
                current = next;
                point_.swap(trial_);
                return share;
            }
        }
        problem_->evaluate(point_);
        return 0;
    }

  private:
    const Problem* problem_;
    const Loops* loops_;
    Quadratic quadratic_;
    std::vector<double> point_;
    std::vector<double> trial_;
};

}  // namespace

Fit minimise(const Problem& problem, const Options& options, const Loops& loops) {
    Solver solver(problem, loops);
    if (!problem.start_is_good) {
        const double no_knee = std::numeric_limits<double>::max();
        double squares = solver.loss(no_knee);
        solver.plan(no_knee, 1);
        solver.descend(no_knee, squares, 1);
    }

    const auto rows = static_cast<double>(problem.residuals.size());
    const double resolution = std::max(rounding * problem.magnitude, 1e-150);
    Mad mad(loops);
    Fit fit;
    fit.scale = options.scale.value_or(0);
    bool steady = options.scale.has_value();
    double moved = 0;
    double tail = first_tail;
    for (int iteration = 0; iteration < max_iterations && !fit.converged; ++iteration) {
        options.progress(std::ssize(problem.residuals) * std::ssize(problem.start) *
                         std::ssize(problem.start));
        const double scale_before = fit.scale;
        if (!steady) {
            const double measured = std::max(mad.measure(problem.residuals), resolution);
            fit.scale = iteration < damp_scale_after ? measured : (fit.scale + measured) / 2;
            steady =
                iteration >= freeze_scale_after ||
                ((moved == 0 ||
                  moved <= small_gain * std::min(fit.loss, rows * measured * measured)) &&
                 std::abs(measured - scale_before) <= (scale_tolerance * measured) + resolution);
        }
        const double knee = knee_sigmas * fit.scale;
        if (iteration == 0 || fit.scale != scale_before) fit.loss = solver.loss(knee);
        if (!std::isfinite(fit.loss)) break;

        if (solver.dominated_by_outlier(fit.loss, knee)) tail = 1;
        const double gain = solver.plan(knee, tail);
        // Rounding moves each residual by `resolution`, and the loss by that times its slope.
        const double slope = std::min(knee, std::sqrt(2 * fit.loss / rows) + resolution);
        // Far outliers add to the loss, but say nothing of how near the minimum is.
        const double capped_loss = std::min(fit.loss, rows * knee * knee);
        const double tolerance =
            (loss_tolerance * capped_loss) + (resolution * slope * std::sqrt(rows));
        moved = gain <= tolerance ? 0 : gain;
        if (gain <= tolerance) {
            fit.converged = steady;
            continue;
        }
        const double share = solver.descend(knee, fit.loss, tail < 1 ? 3 : 16);
        if (share == 0 && tail == 1) {
            fit.converged = steady && gain <= 1e4 * tolerance;
            if (steady) break;
        }
        tail = std::clamp(share == 1 ? tail / 30 : tail * 10, min_tail, 1.0);
    }
    fit.parameters = solver.point();
    return fit;
}

double magnitude_of(std::span<const double> values) {
    std::array<double, 9> sample{};
    for (std::size_t i = 0; i < sample.size(); ++i) {
        sample[i] = std::abs(values[i * (values.size() - 1) / (sample.size() - 1)]);
    }
    std::ranges::nth_element(sample, sample.begin() + 6);
    return sample[6];
}

}  // namespace dosetrace::huber
