#include <pybind11/complex.h>

#include "bindings/bindings.hpp"
#include "sonar/chest/tracker.hpp"

namespace dosetrace::bindings::of_chest {
namespace {

chest::Tracker new_tracker(std::int64_t ranges, double step_m, double rate_hz, double wavelength_m,
                           double max_range_m) {
    if (!(ranges >= 8 && step_m > 0 && rate_hz >= 5 && rate_hz <= 100 && max_range_m > 0)) {
        throw py::value_error("no such geometry");
    }
    return chest::Tracker({.ranges = ranges,
                           .step_m = step_m,
                           .rate_hz = rate_hz,
                           .wavelength_m = wavelength_m,
                           .max_range_m = max_range_m});
}

template <class Work>
py::tuple collect(Work work) {
    chest::Track track;
    {
        const py::gil_scoped_release release;
        work(track);
    }
    const Array<std::uint8_t> views(std::ssize(track.view),
                                    reinterpret_cast<const std::uint8_t*>(track.view.data()));
    return py::make_tuple(to_array(track.displacement_mm), to_array(track.distance_m), views,
                          to_array(track.settled_at));
}

py::tuple push(chest::Tracker& tracker, const Array<chest::Echo>& profiles) {
    if (profiles.ndim() != 2 || profiles.shape(1) != tracker.ranges()) {
        throw py::value_error("the profiles have other ranges");
    }
    return collect([&](chest::Track& out) { tracker.push(view(profiles), out); });
}

py::tuple flush(chest::Tracker& tracker) {
    return collect([&](chest::Track& out) { tracker.flush(out); });
}

}  // namespace

void bind(py::module_& core) {
    py::class_<chest::Tracker>(core, "ChestTracker")
        .def(py::init(&new_tracker), py::arg("ranges"), py::arg("step_m"), py::arg("rate_hz"),
             py::arg("wavelength_m"), py::arg("max_range_m"))
        .def("push", &push, py::arg("profiles").noconvert())
        .def("flush", &flush);
}

}  // namespace dosetrace::bindings::of_chest
