#include "bindings/bindings.hpp"
#include "kernels/qrs/detector.hpp"

namespace dosetrace::bindings::of_qrs {
namespace {

template <class Sample>
Array<std::int64_t> push(qrs::Detector& detector, const Array<Sample>& samples) {
    return to_array(
        collect<qrs::Beats>([&](auto& out) { detector.push(view(samples), out); }).sample);
}

Array<std::int64_t> flush(qrs::Detector& detector) {
    return to_array(collect<qrs::Beats>([&](auto& out) { detector.flush(out); }).sample);
}

}  // namespace

void bind(py::module_& core) {
    core.attr("MIN_ECG_HZ") = qrs::min_fs;
    core.attr("MAX_ECG_HZ") = qrs::max_fs;
    py::class_<qrs::Detector>(core, "BeatDetector")
        .def(py::init<double>(), py::arg("fs"))
        .def("push", &push<double>, exact("samples"))
        .def("push", &push<float>, exact("samples"))
        .def("push", &push<std::int16_t>, exact("samples"))
        .def("flush", &flush);
}

}  // namespace dosetrace::bindings::of_qrs
