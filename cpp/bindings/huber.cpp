#include <pybind11/stl.h>

#include <tuple>

#include "bindings/bindings.hpp"
#include "kernels/huber/fits.hpp"

namespace dosetrace::bindings::of_huber {
namespace {

using Arrays = std::vector<Array<double>>;
using Result = std::tuple<std::vector<double>, double, double, bool>;

// Answers Ctrl-C after each few hundredths of a second of work.
huber::Options interruptible(std::optional<double> scale) {
    return {.scale = scale, .progress = [done = std::int64_t{0}](std::int64_t work) mutable {
                done += work;
                if (done < 50'000'000) return;
                done = 0;
                check_signals();
            }};
}

// Calls fit(x, y, options) on each segment, where x has a row for each value of y.
template <class Fitter>
std::vector<Result> fit_each(const Arrays& xs, const Arrays& ys, py::ssize_t ndim,
                             std::optional<double> scale, Fitter fit) {
    const auto matches = [=](const Array<double>& x, const Array<double>& y) {
        return x.ndim() == ndim && x.shape(0) == y.size();
    };
    require(std::ranges::equal(xs, ys, matches), "segments do not match");
    const huber::Options options = interruptible(scale);
    std::vector<Result> results;
    const py::gil_scoped_release release;
    for (std::size_t i = 0; i < xs.size(); ++i) {
        huber::Fit each = fit(xs[i], view(ys[i]), options);
        results.emplace_back(std::move(each.parameters), each.loss, each.scale, each.converged);
    }
    return results;
}

std::vector<Result> fit_linear(const Arrays& designs, const Arrays& ys, std::optional<double> scale,
                               bool nonnegative) {
    return fit_each(designs, ys, 2, scale, [=](const auto& design, auto y, const auto& options) {
        require(design.shape(1) > 0, "a design needs a column");
        return huber::fit_linear(view(design), design.shape(1), y, nonnegative, options);
    });
}

std::vector<Result> fit_decay(const Arrays& ts, const Arrays& ys, std::optional<double> scale) {
    return fit_each(ts, ys, 1, scale, [](const auto& t, auto y, const auto& options) {
        return huber::fit_decay(view(t), y, options);
    });
}

}  // namespace

void bind(py::module_& core) {
    core.def("fit_linear", &fit_linear, exact("designs"), exact("ys"), py::arg("scale"),
             py::arg("nonnegative"));
    core.def("fit_decay", &fit_decay, exact("ts"), exact("ys"), py::arg("scale"));
}

}  // namespace dosetrace::bindings::of_huber
