#include "bindings/bindings.hpp"
#include "wrist/gesture_finder.hpp"

namespace dosetrace::bindings::of_visits {

void bind(py::module_& core) {
    using visits::Finder;
    using visits::Visit;
    PYBIND11_NUMPY_DTYPE(Visit, start_s, arrival_s, departure_s, end_s, x_g, y_g, z_g,
                         drift_g_per_s, tremor_g, reach_g, apart, thumb_up_g, speed_g_per_s,
                         transit_s, lift_m, unrest_g, lingering);
    py::class_<Finder>(core, "VisitFinder")
        .def(py::init<double, std::int64_t>(), py::arg("fs"), py::arg("columns"))
        .def("push", &push_rows<Finder>, py::arg("values").noconvert())
        .def("flush", [](Finder& finder) { return to_array(finder.flush()); })
        .def_property_readonly("settled_s", &Finder::settled_s);
}

}  // namespace dosetrace::bindings::of_visits
