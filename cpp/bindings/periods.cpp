#include "bindings/bindings.hpp"
#include "ecg/beat_averager.hpp"

namespace dosetrace::bindings::of_periods {
namespace {

using periods::Averager;

template <class Work>
py::tuple collect(Work work) {
    const periods::Averages out = [&] {
        const py::gil_scoped_release release;
        return work();
    }();
    return py::make_tuple(to_array(out.windows), to_array(out.means), to_array(out.residues));
}

py::tuple push(Averager& averager, const Array<double>& ecg) {
    return collect([&] { return averager.push(view(ecg)); });
}

py::tuple flush(Averager& averager) {
    return collect([&] { return averager.flush(); });
}

}  // namespace

void bind(py::module_& core) {
    using periods::Window;
    PYBIND11_NUMPY_DTYPE(Window, start_s, end_s, rr_s, periods, rate, gap, noise, outlier);
    py::class_<Averager>(core, "PeriodAverager")
        .def(py::init<double, double, bool>(), py::arg("fs"), py::arg("window_s"), py::arg("paper"))
        .def("push", &push, py::arg("ecg").noconvert())
        .def("flush", &flush);
}

}  // namespace dosetrace::bindings::of_periods
