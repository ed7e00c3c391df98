#include "kernels/trend/trend.hpp"

#include "bindings/bindings.hpp"

namespace dosetrace::bindings::of_trend {
namespace {

template <class T>
std::span<T> output_for(const Array<double>& x, Array<T>& out) {
    require(out.size() >= x.size(), "an output is shorter than the input");
    return mutable_view(out);
}

void push_ema(trend::Ema& ema, const Array<double>& x, Array<double>& out) {
    const std::span<double> averages = output_for(x, out);
    const py::gil_scoped_release release;
    ema.push(view(x), averages);
}

void push_macd(trend::Macd& macd, const Array<double>& x, Array<double>& line,
               Array<double>& signal) {
    const std::span<double> line_out = output_for(x, line);
    const std::span<double> signal_out = output_for(x, signal);
    const py::gil_scoped_release release;
    macd.push(view(x), line_out, signal_out);
}

std::size_t push_finder(trend::CrossingFinder& finder, const Array<double>& x,
                        Array<std::int64_t>& index, Array<std::int8_t>& direction,
                        Array<double>& level) {
    const trend::Crossings out{.index = output_for(x, index),
                               .direction = output_for(x, direction),
                               .level = output_for(x, level)};
    const py::gil_scoped_release release;
    return finder.push(view(x), out);
}

}  // namespace

void bind(py::module_& core) {
    py::class_<trend::Ema>(core, "Ema")
        .def(py::init<double>(), py::arg("span"))
        .def("push", &push_ema, exact("x"), exact("out"));
    py::class_<trend::Macd>(core, "Macd")
        .def(py::init<double, double, double>(), py::arg("fast"), py::arg("slow"),
             py::arg("signal"))
        .def("push", &push_macd, exact("x"), exact("line"), exact("signal"));
    py::class_<trend::CrossingFinder>(core, "CrossingFinder")
        .def(py::init<double, double, double>(), py::arg("fast"), py::arg("slow"),
             py::arg("signal"))
        .def("push", &push_finder, exact("x"), exact("index"), exact("direction"), exact("level"));
}

}  // namespace dosetrace::bindings::of_trend
