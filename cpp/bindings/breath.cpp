#include <pybind11/stl.h>

#include "bindings/bindings.hpp"
#include "sonar/breath/stream.hpp"

namespace dosetrace::bindings::of_breath {
namespace {

breath::Stream new_stream(double fs, double least_depth, const py::dict& rules) {
    if (!(fs >= 0.1 && fs <= 1e6)) throw py::value_error("no such rate");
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
            least_depth};
}

template <class Work>
py::tuple collect(Work work) {
    breath::Findings found;
    {
        const py::gil_scoped_release release;
        work(found);
    }
    py::list edges;
    for (const breath::Edge& edge : found.edges) {
        edges.append(py::make_tuple(static_cast<int>(edge.kind), edge.start_s, edge.end_s,
                                    edge.detail, edge.input));
    }
    return py::make_tuple(edges, to_array(found.breaths_s));
}

py::tuple push(breath::Stream& stream, const Array<double>& values,
               const Array<std::uint8_t>& views) {
    if (views.size() != 0 && views.size() != values.size()) {
        throw py::value_error("the arrays differ in length");
    }
    const std::span typed(reinterpret_cast<const breath::View*>(views.data()), view(views).size());
    return collect([&](breath::Findings& out) { stream.push(view(values), typed, out); });
}

py::tuple flush(breath::Stream& stream, double end_s) {
    return collect([&](breath::Findings& out) { stream.flush(end_s, out); });
}

}  // namespace

void bind(py::module_& core) {
    py::class_<breath::Stream>(core, "BreathStream")
        .def(py::init(&new_stream), py::arg("fs"), py::arg("least_depth"), py::arg("rules"))
        .def_property_readonly("usable_s", &breath::Stream::usable_s)
        .def("push", &push, py::arg("values").noconvert(), py::arg("views").noconvert())
        .def("flush", &flush, py::arg("end_s"));
}

}  // namespace dosetrace::bindings::of_breath
