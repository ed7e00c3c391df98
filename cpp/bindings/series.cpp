#include "series/series.hpp"

#include <algorithm>
#include <cmath>

#include "bindings/bindings.hpp"
#include "series/loops.hpp"

namespace dosetrace::bindings {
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

Array<double> decode(const Array<std::uint16_t>& codes, py::ssize_t first, py::ssize_t width,
                     const Array<double>& table) {
    require(codes.ndim() == 2 && table.size() == 1 << 16);
    require(first >= 0 && width > 0 && width <= codes.shape(1) - first);
    return filled(codes.shape(0) * width, [&](std::span<double> out) {
        if (!out.empty())
            series::decode(codes.data() + first, codes.shape(1), width, table.data(), out);
    });
}

Array<std::uint8_t> window_statuses(const Array<double>& windows, double most_missing,
                                    double most_on_rails, double most_on_each) {
    require(windows.ndim() == 2 && windows.shape(1) < 1 << 20);
    Array<std::uint8_t> statuses(windows.shape(0));
    std::uint8_t* out = statuses.mutable_data();
    const series::Limits limits{
        .missing = most_missing, .on_rails = most_on_rails, .on_each_rail = most_on_each};
    {
        const py::gil_scoped_release release;
        simd::dispatch([](auto tag) -> auto& {
            return series::loops_for(tag);
        }).judge_windows(windows.data(), windows.shape(0), windows.shape(1), limits, out);
    }
    return statuses;
}

}  // namespace

void bind_series(py::module_& core) {
    core.def("moving", &moving, py::arg("values").noconvert(), py::arg("width"), py::arg("least"),
             py::arg("share"));
    core.def("magnitudes", &magnitudes, py::arg("rows").noconvert());
    core.def("moments", &moments, py::arg("values").noconvert(), py::arg("edges").noconvert());
    core.def("decode", &decode, py::arg("codes").noconvert(), py::arg("first"), py::arg("width"),
             py::arg("table").noconvert());
    core.def("window_statuses", &window_statuses, py::arg("windows").noconvert(),
             py::arg("most_missing"), py::arg("most_on_rails"), py::arg("most_on_each"));
}

}  // namespace dosetrace::bindings
