#include "kernels/stats/stats.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>

#include "bindings/bindings.hpp"
#include "kernels/stats/windows.hpp"

namespace dosetrace::bindings::of_stats {
namespace {

// A quantile of NaN asks for the mean.
Array<double> moving(const Array<double>& values, py::ssize_t width, double min_count,
                     double quantile) {
    require(width > 0 && width <= values.size() + 1 && min_count >= 1 &&
            !(quantile < 0 || quantile > 1));
    return filled<double>(values.size() + 1 - width, [&](std::span<double> out) {
        if (std::isnan(quantile)) {
            stats::moving_means(view(values), width, min_count, out);
        } else {
            stats::moving_quantiles(view(values), width, min_count, quantile, out);
        }
    });
}

Array<double> magnitudes(const Array<double>& rows) {
    return filled<double>(rows.size() / 3,
                          [&](std::span<double> out) { stats::magnitudes(view(rows), out); });
}

Array<double> moments(const Array<double>& values, const Array<std::int64_t>& edges) {
    const auto at = view(edges);
    require(!at.empty() && std::ranges::is_sorted(at) && at[0] >= 0 && at.back() <= values.size());
    return filled<double>(3 * (edges.size() - 1), [&](std::span<double> out) {
        for (std::size_t i = 0; i + 1 < at.size(); ++i) {
            const auto found = stats::moments(view(values).subspan(at[i], at[i + 1] - at[i]));
            out[3 * i] = found.count;
            out[(3 * i) + 1] = found.sum;
            out[(3 * i) + 2] = found.sum_of_squares;
        }
    });
}

Array<double> sum_trees(const Array<stats::Tree>& trees, const Array<float>& rows) {
    require(rows.ndim() == 2);
    const py::ssize_t width = rows.shape(1);
    for (const stats::Tree& tree : view(trees)) {
        require(std::ranges::all_of(tree.features, [&](auto i) { return i >= 0 && i < width; }));
    }
    return filled<double>(rows.shape(0), [&](std::span<double> out) {
        stats::sum_trees(view(trees), view(rows), width, out);
    });
}

using Coded = std::pair<Array<std::uint16_t>, Array<double>>;

Array<double> decode(const std::vector<Coded>& columns) {
    require(!columns.empty());
    std::vector<stats::Coded> views;
    for (const auto& [codes, table] : columns) {
        require(codes.size() == columns[0].first.size() && table.size() == 1 << 16);
        views.push_back({.codes = codes.data(), .table = table.data()});
    }
    return filled<double>(columns[0].first.size() * std::ssize(views),
                          [&](std::span<double> out) { stats::decode(views, out); });
}

}  // namespace

void bind(py::module_& core) {
    core.def("moving", &moving, exact("values"), py::arg("width"), py::arg("min_count"),
             py::arg("quantile"));
    core.def("magnitudes", &magnitudes, exact("rows"));
    core.def("moments", &moments, exact("values"), exact("edges"));
    core.def("decode", &decode, exact("columns"));
    PYBIND11_NUMPY_DTYPE(stats::Tree, features, thresholds, leaves);
    core.def("sum_trees", &sum_trees, exact("trees"), exact("rows"));

    using stats::Blocks;
    using stats::Windows;
    core.attr("MAX_BLOCK_ROWS") = stats::max_block_rows;
    PYBIND11_NUMPY_DTYPE(stats::AxisMoments, count, mean, squares, products, min, max);
    PYBIND11_NUMPY_DTYPE(stats::Features, mean, sd, max, min, peak_to_peak, rms, correlation);
    py::class_<Blocks>(core, "Blocks")
        .def(py::init<std::int64_t, std::int64_t>(), py::arg("rows"), py::arg("sensors"))
        .def("push", &push_rows<Blocks>, exact("values"))
        .def("flush", [](Blocks& blocks) { return to_array(blocks.flush()); });
    py::class_<Windows>(core, "Windows")
        .def(py::init<std::int64_t, std::int64_t>(), py::arg("half_rows"), py::arg("sensors"))
        .def("push", &push_rows<Windows>, exact("values"));
}

}  // namespace dosetrace::bindings::of_stats
