#include <pybind11/stl.h>

#include <cmath>

#include "bindings/bindings.hpp"
#include "kernels/dtw/matrix.hpp"
#include "kernels/dtw/search.hpp"

namespace dosetrace::bindings::of_dtw {
namespace {

using Radius = std::optional<std::int64_t>;

// The samples of all series, then the offset at which each starts and the last one ends.
template <class T>
using Packed = std::pair<Array<T>, Array<std::int64_t>>;

std::int64_t radius_of(Radius band) {
    require(band.value_or(0) >= 0);
    return std::min(band.value_or(dtw::no_band), dtw::no_band);
}

template <class T>
dtw::Series<T> series(const Array<T>& values, std::int64_t channels) {
    require(values.ndim() == 2 && values.size() > 0 && values.shape(1) == channels);
    return {.values = values.data(), .length = values.shape(0), .channels = channels};
}

template <class T>
dtw::Comparison<T> comparison(const Packed<T>& queries, const Packed<T>& references, Radius band,
                              std::int64_t threads) {
    const auto collection = [&](const Packed<T>& packed) {
        const dtw::Series<T> all = series(packed.first, queries.first.shape(1));
        const std::span<const std::int64_t> offsets = view(packed.second);
        require(!offsets.empty() && offsets.front() == 0 && offsets.back() == all.length &&
                std::ranges::adjacent_find(offsets, std::greater_equal{}) == offsets.end());
        return dtw::Collection<T>{
            .values = all.values, .offsets = offsets, .channels = all.channels};
    };
    require(threads > 0);
    return {.queries = collection(queries),
            .references = collection(references),
            .radius = radius_of(band),
            .threads = threads,
            .poll = check_signals};
}

template <class T>
double distance(const Array<T>& a, const Array<T>& b, Radius band) {
    const dtw::Series<T> first = series(a, a.shape(1));
    const dtw::Series<T> second = series(b, a.shape(1));
    const py::gil_scoped_release release;
    dtw::WavefrontStore<T> store;
    dtw::Progress progress(check_signals);
    return std::sqrt(
        static_cast<double>(dtw::cost(first, second, radius_of(band), store, progress)));
}

template <class T>
py::tuple path(const Array<T>& a, const Array<T>& b, Radius band) {
    const dtw::Series<T> first = series(a, a.shape(1));
    const dtw::Series<T> second = series(b, a.shape(1));
    const dtw::Path<T> found = without_gil([&] {
        dtw::Progress progress(check_signals);
        return dtw::path(first, second, radius_of(band), progress);
    });
    return py::make_tuple(std::sqrt(static_cast<double>(found.cost)), to_array(found.pairs));
}

template <class T>
void matrix(const Packed<T>& queries, const Packed<T>& references, Radius band,
            std::int64_t threads, Array<double>& out) {
    const dtw::Comparison<T> job = comparison(queries, references, band, threads);
    require(out.size() == job.queries.size() * job.references.size());
    const std::span<double> distances = mutable_view(out);
    const py::gil_scoped_release release;
    dtw::distances(job, distances);
}

template <class T>
void nearest(const Packed<T>& queries, const Packed<T>& references, Radius band,
             std::int64_t threads, Array<std::int64_t>& index, Array<double>& distance) {
    const dtw::Comparison<T> job = comparison(queries, references, band, threads);
    const std::int64_t k = index.shape(1);
    require(k > 0 && k <= job.references.size() && index.size() == k * job.queries.size() &&
            distance.size() == index.size());
    const std::span<std::int64_t> indices = mutable_view(index);
    const std::span<double> distances = mutable_view(distance);
    const py::gil_scoped_release release;
    dtw::nearest(job, k, indices, distances);
}

template <class T>
void bind_precision(py::module_& core) {
    core.def("dtw", &distance<T>, exact("a"), exact("b"), py::arg("band"));
    core.def("dtw_path", &path<T>, exact("a"), exact("b"), py::arg("band"));
    core.def("dtw_matrix", &matrix<T>, exact("queries"), exact("references"), py::arg("band"),
             py::arg("threads"), exact("out"));
    core.def("dtw_nearest", &nearest<T>, exact("queries"), exact("references"), py::arg("band"),
             py::arg("threads"), exact("index"), exact("distance"));
}

py::tuple columns(const std::vector<dtw::Match>& matches) {
    std::vector<std::int64_t> starts;
    std::vector<std::int64_t> stops;
    std::vector<double> distances;
    for (const dtw::Match& match : matches) {
        starts.push_back(match.start);
        stops.push_back(match.stop);
        distances.push_back(match.distance);
    }
    return py::make_tuple(to_array(starts), to_array(stops), to_array(distances));
}

py::tuple push(dtw::Search& search, const Array<double>& samples) {
    series(samples, search.channels());
    return columns(
        collect<std::vector<dtw::Match>>([&](auto& out) { search.push(view(samples), out); }));
}

py::tuple flush(dtw::Search& search) {
    std::vector<dtw::Match> matches;
    search.interrupt(matches);
    return columns(matches);
}

}  // namespace

void bind(py::module_& core) {
    bind_precision<double>(core);
    bind_precision<float>(core);
    py::class_<dtw::Search>(core, "DtwSearch")
        .def(py::init([](const Array<double>& pattern, double max_distance) {
                 return dtw::Search(series(pattern, pattern.shape(1)), max_distance);
             }),
             py::arg("template"), py::arg("max_distance"))
        .def("push", &push, exact("samples"))
        .def("flush", &flush);
}

}  // namespace dosetrace::bindings::of_dtw
