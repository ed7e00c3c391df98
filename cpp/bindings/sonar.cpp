#include <pybind11/complex.h>
#include <pybind11/stl.h>

#include "bindings/bindings.hpp"
#include "sonar/breath/stream.hpp"
#include "sonar/chest/tracker.hpp"

namespace dosetrace::bindings::of_sonar {
namespace {

using breath::Findings;
using breath::View;

chest::Tracker new_tracker(std::int64_t ranges, double step_m, double rate_hz, double wavelength_m,
                           double max_range_m) {
    require(ranges >= 8 && step_m > 0 && rate_hz >= 5 && rate_hz <= 100 && max_range_m > 0,
            "the ranges or the frame rate are out of bounds");
    return chest::Tracker({.ranges = ranges,
                           .step_m = step_m,
                           .rate_hz = rate_hz,
                           .wavelength_m = wavelength_m,
                           .max_range_m = max_range_m});
}

py::tuple columns(const chest::Track& track) {
    return py::make_tuple(to_array(track.displacement_mm), to_array(track.distance_m),
                          to_codes(track.view), to_array(track.settled_at));
}

py::tuple push_profiles(chest::Tracker& tracker, const Array<chest::Echo>& profiles) {
    require(profiles.ndim() == 2 && profiles.shape(1) == tracker.ranges(),
            "the profiles and the tracker differ in their number of ranges");
    return columns(collect<chest::Track>([&](auto& out) { tracker.push(view(profiles), out); }));
}

py::tuple flush_profiles(chest::Tracker& tracker) {
    return columns(collect<chest::Track>([&](auto& out) { tracker.flush(out); }));
}

breath::Stream new_stream(double fs, double min_depth, const py::dict& rules) {
    require(fs >= 0.1 && fs <= 1e6, "fs must be from 0.1 Hz to 1 MHz");
    const auto rule = [&](const char* name) { return rules[name].cast<double>(); };
    return {fs,
            {.paper = rules["paper"].cast<bool>(),
             .baseline_s = rule("baseline_s"),
             .least_amplitude = rule("least_amplitude"),
             .least_prominence = rule("least_prominence"),
             .apnea_s = rule("apnea_s"),
             .depression_bpm = rule("depression_bpm"),
             .overdose_apnea_s = rule("overdose_apnea_s"),
             .after_motion_s = rule("after_motion_s"),
             .shallow_share = rule("shallow_share"),
             .shallow_s = rule("shallow_s")},
            min_depth};
}

py::tuple columns(const Findings& found) {
    py::list edges;
    for (const breath::Edge& edge : found.edges) {
        edges.append(py::make_tuple(edge.kind, edge.start_s, edge.end_s, edge.detail, edge.input));
    }
    return py::make_tuple(edges, to_array(found.breaths_s));
}

py::tuple push_trace(breath::Stream& stream, const Array<double>& values,
                     const Array<std::uint8_t>& views) {
    require(views.size() == 0 || views.size() == values.size(), "the arrays differ in length");
    const std::span typed(reinterpret_cast<const View*>(views.data()), view(views).size());
    return columns(collect<Findings>([&](auto& out) { stream.push(view(values), typed, out); }));
}

py::tuple flush_trace(breath::Stream& stream, double end_s) {
    return columns(collect<Findings>([&](auto& out) { stream.flush(end_s, out); }));
}

}  // namespace

void bind(py::module_& core) {
    py::native_enum<View>(core, "View", "enum.IntEnum")
        .value("seen", View::seen)
        .value("motion", View::motion)
        .value("missing", View::missing)
        .value("no_chirp", View::no_chirp)
        .value("noisy", View::noisy)
        .value("nobody", View::nobody)
        .value("unsure", View::unsure)
        .value("flat", View::flat)
        .finalize();
    py::native_enum<breath::Kind>(core, "Kind", "enum.IntEnum")
        .value("apnea", breath::Kind::apnea)
        .value("respiratory_depression", breath::Kind::depression)
        .value("overdose", breath::Kind::overdose)
        .value("motion", breath::Kind::motion)
        .value("no_signal", breath::Kind::no_signal)
        .value("breath", breath::Kind::breath)
        .value("recovery", breath::Kind::recovery)
        .value("unobserved", breath::Kind::unobserved)
        .value("overdue", breath::Kind::overdue)
        .value("gain_step", breath::Kind::gain_step)
        .value("uncertain", breath::Kind::uncertain)
        .finalize();
    py::native_enum<breath::Cause>(core, "Cause", "enum.IntEnum")
        .value("apnea", breath::Cause::apnea)
        .value("after_motion", breath::Cause::after_motion)
        .value("shallow", breath::Cause::shallow)
        .finalize();
    py::class_<chest::Tracker>(core, "ChestTracker")
        .def(py::init(&new_tracker), py::arg("ranges"), py::arg("step_m"), py::arg("rate_hz"),
             py::arg("wavelength_m"), py::arg("max_range_m"))
        .def("push", &push_profiles, exact("profiles"))
        .def("flush", &flush_profiles);
    py::class_<breath::Stream>(core, "BreathStream")
        .def(py::init(&new_stream), py::arg("fs"), py::arg("min_depth"), py::arg("rules"))
        .def_property_readonly("usable_s", &breath::Stream::usable_s)
        .def("push", &push_trace, exact("values"), exact("views"))
        .def("flush", &flush_trace, py::arg("end_s"));
}

}  // namespace dosetrace::bindings::of_sonar
