#include "kernels/stats/windows/windows.hpp"

#include "bindings/bindings.hpp"

namespace dosetrace::bindings::of_windows {

void bind(py::module_& core) {
    using windows::Blocks;
    using windows::Features;
    using windows::Moments;
    using windows::Windows;
    PYBIND11_NUMPY_DTYPE(Moments, count, mean, squares, products, least, most);
    PYBIND11_NUMPY_DTYPE(Features, mean, sd, max, min, peak_to_peak, rms, correlation);
    py::class_<Blocks>(core, "Blocks")
        .def(py::init<std::int64_t, std::int64_t>(), py::arg("rows"), py::arg("sensors"))
        .def("push", &push_rows<Blocks>, py::arg("values").noconvert())
        .def("flush", [](Blocks& blocks) { return to_array(blocks.flush()); });
    py::class_<Windows>(core, "Windows")
        .def(py::init<std::int64_t, std::int64_t>(), py::arg("half_rows"), py::arg("sensors"))
        .def("push", &push_rows<Windows>, py::arg("values").noconvert());
}

}  // namespace dosetrace::bindings::of_windows
