#include "bindings/bindings.hpp"
#include "ecg/intervals.hpp"
#include "kernels/qrs/detector.hpp"

namespace dosetrace::bindings::of_qrs {
namespace {

template <class Work>
Array<std::int64_t> collect(Work work) {
    qrs::Beats beats;
    {
        const py::gil_scoped_release release;
        work(beats);
    }
    return to_array(beats.sample);
}

template <class Sample>
Array<std::int64_t> push(qrs::Detector& detector, const Array<Sample>& samples) {
    return collect([&](qrs::Beats& beats) { detector.push(view(samples), beats); });
}

Array<std::int64_t> flush(qrs::Detector& detector) {
    return collect([&](qrs::Beats& beats) { detector.flush(beats); });
}

template <class Work>
py::tuple settle(Work work) {
    ecg::Settled out;
    {
        const py::gil_scoped_release release;
        work(out);
    }
    return py::make_tuple(to_array(out.times_s), to_array(out.rr_s), to_array(out.kept),
                          to_array(out.statuses));
}

template <class Sample>
py::tuple push_ecg(ecg::Stream& stream, const Array<Sample>& samples) {
    const auto widen = [](Sample sample) { return static_cast<double>(sample); };
    return settle([&](ecg::Settled& out) { stream.push(view(samples), widen, out); });
}

py::tuple push_codes(ecg::Stream& stream, const Array<std::uint16_t>& codes,
                     const Array<double>& table) {
    if (table.size() != 1 << 16) throw py::value_error("the table needs a value for every code");
    const auto look_up = [values = table.data()](std::uint16_t code) { return values[code]; };
    return settle([&](ecg::Settled& out) { stream.push(view(codes), look_up, out); });
}

ecg::Stream new_stream(double fs, std::int64_t width, double most_missing, double most_on_rails,
                       double most_on_each_rail, double least_clarity) {
    return {fs,
            width,
            {.missing = most_missing, .on_rails = most_on_rails, .on_each_rail = most_on_each_rail},
            least_clarity};
}

}  // namespace

void bind(py::module_& core) {
    py::class_<qrs::Detector>(core, "BeatDetector")
        .def(py::init<double>(), py::arg("fs"))
        .def("push", &push<double>, py::arg("samples").noconvert())
        .def("push", &push<float>, py::arg("samples").noconvert())
        .def("push", &push<std::int16_t>, py::arg("samples").noconvert())
        .def("flush", &flush);
    py::class_<ecg::Stream>(core, "IntervalFinder")
        .def(py::init(&new_stream))
        .def("push", &push_ecg<double>, py::arg("samples").noconvert())
        .def("push", &push_ecg<float>, py::arg("samples").noconvert())
        .def("push", &push_ecg<std::int16_t>, py::arg("samples").noconvert())
        .def("push_codes", &push_codes, py::arg("codes").noconvert(), py::arg("table").noconvert())
        .def("flush", [](ecg::Stream& stream) {
            return settle([&](ecg::Settled& out) { stream.flush(out); });
        });
}

}  // namespace dosetrace::bindings::of_qrs
