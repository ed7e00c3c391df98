// What the binding files share. Python validates arguments and cuts long inputs into contiguous
// blocks, so that Ctrl-C is answered between them.
#pragma once

#include <pybind11/native_enum.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <span>
#include <vector>

namespace dosetrace::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
std::span<const T> view(const Array<T>& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::span<T> mutable_view(Array<T>& array) {
    return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

template <class T>
Array<T> to_array(const std::vector<T>& values) {
    return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

template <class Enum>
Array<std::uint8_t> to_codes(const std::vector<Enum>& values) {
    static_assert(sizeof(Enum) == 1);
    return Array<std::uint8_t>(std::ssize(values),
                               reinterpret_cast<const std::uint8_t*>(values.data()));
}

// An argument that must already have the right type and layout, so that it is never copied.
inline py::arg exact(const char* name) { return py::arg(name).noconvert(); }

inline void require(bool holds, const char* message = "the arguments do not fit together") {
    if (!holds) throw py::value_error(message);
}

// Throws if Ctrl-C was pressed. The caller need not hold the GIL.
inline void check_signals() {
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

template <class Work>
auto without_gil(Work work) {
    const py::gil_scoped_release release;
    return work();
}

// Runs `work` without the GIL on an empty `Out`, and returns that.
template <class Out, class Work>
Out collect(Work work) {
    Out out;
    without_gil([&] { work(out); });
    return out;
}

// Runs `work` without the GIL on the values of a new array, and returns the array.
template <class T, class Work>
Array<T> filled(py::ssize_t count, Work work) {
    Array<T> result(count);
    without_gil([&, out = mutable_view(result)] { work(out); });
    return result;
}

// For a stream that takes rows of float64 and returns a vector of records.
template <class Stream>
auto push_rows(Stream& stream, const Array<double>& values) {
    return to_array(without_gil([&] { return stream.push(view(values)); }));
}

// The files are compiled as one, so each has a namespace.
// clang-format off
namespace of_simd { void bind(py::module_& core); }
namespace of_qrs { void bind(py::module_& core); }
namespace of_trend { void bind(py::module_& core); }
namespace of_huber { void bind(py::module_& core); }
namespace of_fmcw { void bind(py::module_& core); }
namespace of_sonar { void bind(py::module_& core); }
namespace of_dtw { void bind(py::module_& core); }
namespace of_ecg { void bind(py::module_& core); }
namespace of_wrist { void bind(py::module_& core); }
namespace of_stats { void bind(py::module_& core); }
// clang-format on

}  // namespace dosetrace::bindings
