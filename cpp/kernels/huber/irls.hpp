// Iteratively reweighted least squares under the loss of Huber (1964), Ann. Math. Stat. 35(1),
// 73-101.
#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "kernels/huber/loops.hpp"

namespace dosetrace::huber {

struct Options {
    std::optional<double> scale;  // sigma; without it, the residuals' normalised MAD
    // Is called with the work that each iteration takes. It may throw to stop the fit.
    std::function<void(std::int64_t)> progress;
};

struct Fit {
    std::vector<double> parameters;
    double loss = std::numeric_limits<double>::quiet_NaN();
    double scale = std::numeric_limits<double>::quiet_NaN();
    bool converged = false;
};

struct Problem {
    // Fills `residuals` for the given parameters.
    std::function<void(std::span<const double>)> evaluate;
    std::span<const double> residuals;
    // Fills the normal equations at the parameters that were evaluated last.
    std::function<void(Equations)> equations;
    std::vector<double> start;
    std::vector<double> lower;
    std::vector<double> upper;
    double magnitude;    // a typical |y|, which says how small a residual rounding can make
    bool start_is_good;  // if not, an unweighted step comes first
};

Fit minimise(const Problem& problem, const Options& options, const Loops& loops);

// A typical size of the values, which a few outliers do not change.
double magnitude_of(std::span<const double> values);

}  // namespace dosetrace::huber
