#include "kernels/stats/stats.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>

#include "bindings/bindings.hpp"

namespace dosetrace::bindings::of_series {
namespace {

void require(bool holds) {
    if (!holds) throw py::value_error("the arguments do not fit one another");
}

template <class Work>
Array<double> filled(py::ssize_t count, Work work) {
    Array<double> result(count);
    const std::span<double> out = mutable_view(result);
    {
        const py::gil_scoped_release release;
        work(out);
    }
    return result;
}

// A share of NaN asks for the mean.
Array<double> moving(const Array<double>& values, py::ssize_t width, double least, double share) {
    require(width > 0 && width <= values.size() + 1 && least >= 1 && !(share < 0 || share > 1));
    return filled(values.size() + 1 - width, [&](std::span<double> out) {
        if (std::isnan(share)) {
            series::moving_means(view(values), width, least, out);
        } else {
            series::moving_quantiles(view(values), width, least, share, out);
        }
    });
}

Array<double> magnitudes(const Array<double>& rows) {
    return filled(rows.size() / 3,
                  [&](std::span<double> out) { series::magnitudes(view(rows), out); });
}

Array<double> moments(const Array<double>& values, const Array<std::int64_t>& edges) {
    const auto at = view(edges);
    require(!at.empty() && std::ranges::is_sorted(at) && at[0] >= 0 && at.back() <= values.size());
    return filled(3 * (edges.size() - 1), [&](std::span<double> out) {
        for (std::size_t i = 0; i + 1 < at.size(); ++i) {
            const auto found = series::moments(view(values).subspan(at[i], at[i + 1] - at[i]));
            out[3 * i] = found.count;
            out[(3 * i) + 1] = found.sum;
            out[(3 * i) + 2] = found.sum_of_squares;
        }
    });
}

using Coded = std::pair<Array<std::uint16_t>, Array<double>>;

Array<double> decode(const std::vector<Coded>& columns) {
    require(!columns.empty());
    std::vector<series::Coded> views;
    for (const auto& [codes, table] : columns) {
        require(codes.size() == columns[0].first.size() && table.size() == 1 << 16);
        views.push_back({.codes = codes.data(), .table = table.data()});
    }
    return filled(columns[0].first.size() * std::ssize(views),
                  [&](std::span<double> out) { series::decode(views, out); });
}

}  // namespace

void bind(py::module_& core) {
    core.def("moving", &moving, py::arg("values").noconvert(), py::arg("width"), py::arg("least"),
             py::arg("share"));
    core.def("magnitudes", &magnitudes, py::arg("rows").noconvert());
    core.def("moments", &moments, py::arg("values").noconvert(), py::arg("edges").noconvert());
    core.def("decode", &decode, py::arg("columns").noconvert());
}

}  // namespace dosetrace::bindings::of_series
