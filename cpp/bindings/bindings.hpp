// What the binding files share. Python validates arguments and cuts long inputs into contiguous
// blocks, so that Ctrl-C is answered between them.
#pragma once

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

// For a stream that takes rows of float64 and returns a vector of records.
template <class Stream>
auto push_rows(Stream& stream, const Array<double>& values) {
    const auto records = [&] {
        const py::gil_scoped_release release;
        return stream.push(view(values));
    }();
    return to_array(records);
}

// The files are compiled as one, so each has a namespace.
// clang-format off
namespace of_simd { void bind(py::module_& core); }
namespace of_qrs { void bind(py::module_& core); }
namespace of_rr { void bind(py::module_& core); }
namespace of_trend { void bind(py::module_& core); }
namespace of_huber { void bind(py::module_& core); }
namespace of_fmcw { void bind(py::module_& core); }
namespace of_chest { void bind(py::module_& core); }
namespace of_breath { void bind(py::module_& core); }
namespace of_dtw { void bind(py::module_& core); }
namespace of_periods { void bind(py::module_& core); }
namespace of_windows { void bind(py::module_& core); }
namespace of_visits { void bind(py::module_& core); }
namespace of_series { void bind(py::module_& core); }
// clang-format on

}  // namespace dosetrace::bindings
