// The two Huber fits. Rows that hold a value that is not finite are left out. With fewer rows than
// parameters, a fit's parameters are NaN.
#pragma once

#include <span>

#include "kernels/huber/irls.hpp"

namespace dosetrace::huber {

// y = design * parameters, where `design` is row-major with `width` columns.
Fit fit_linear(std::span<const double> design, std::size_t width, std::span<const double> y,
               bool nonnegative, const Options& options);

// y = baseline - amplitude * exp(-t / tau); the parameters come in that order.
Fit fit_decay(std::span<const double> t, std::span<const double> y, const Options& options);

}  // namespace dosetrace::huber
