#include "bindings/bindings.hpp"
#include "wrist/gesture_finder.hpp"

namespace dosetrace::bindings::of_wrist {

void bind(py::module_& core) {
    using wrist::Gesture;
    using wrist::GestureFinder;
    core.attr("MAX_HOLD_S") = wrist::max_gesture_steps / wrist::step_hz;
    core.attr("MAX_TRANSIT_S") = wrist::max_transit_s;
    PYBIND11_NUMPY_DTYPE(Gesture, start_s, arrival_s, departure_s, end_s, x_g, y_g, z_g,
                         drift_g_per_s, tremor_g, reach_g, apart, thumb_up_g, speed_g_per_s,
                         transit_s, lift_m, unrest_g, lingering);
    py::class_<GestureFinder>(core, "GestureFinder")
        .def(py::init<double, std::int64_t>(), py::arg("fs"), py::arg("columns"))
        .def("push", &push_rows<GestureFinder>, exact("values"))
        .def("flush", [](GestureFinder& finder) { return to_array(finder.flush()); })
        .def_property_readonly("settled_s", &GestureFinder::settled_s);
}

}  // namespace dosetrace::bindings::of_wrist
