#include "bindings/bindings.hpp"
#include "ecg/rr_cleaner.hpp"

namespace dosetrace::bindings::of_rr {
namespace {

Array<bool> push(rr::Cleaner& cleaner, const Array<double>& times_s, const Array<double>& rr_s) {
    if (times_s.size() != rr_s.size()) throw py::value_error("the arrays differ in length");
    Array<bool> kept(rr_s.size());
    const std::span<bool> out = mutable_view(kept);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < out.size(); ++i) {
            out[i] = cleaner.keep(times_s.data()[i], rr_s.data()[i]);
        }
    }
    return kept;
}

}  // namespace

void bind(py::module_& core) {
    py::class_<rr::Cleaner>(core, "IntervalCleaner")
        .def(py::init<>())
        .def("push", &push, py::arg("times_s").noconvert(), py::arg("rr_s").noconvert());
}

}  // namespace dosetrace::bindings::of_rr
