#include <pybind11/complex.h>

#include "bindings/bindings.hpp"
#include "kernels/fmcw/profiles.hpp"
#include "kernels/fmcw/spectra.hpp"

namespace dosetrace::bindings::of_fmcw {
namespace {

using fmcw::Echo;

fmcw::ProfileStream new_stream(double period, std::int64_t chirps, std::int64_t first_bin,
                               const Array<std::complex<double>>& filter, bool high_pass,
                               double min_contrast, std::int64_t ranges) {
    require(period >= 32 && chirps > 0 && period * static_cast<double>(chirps) < 1e8 &&
                ranges > 0 && filter.size() > 1 && filter.size() % 2 == 1,
            "the transform's sizes are out of bounds");
    return fmcw::ProfileStream({.period = period,
                                .chirps = chirps,
                                .first_bin = first_bin,
                                .filter = view(filter),
                                .high_pass = high_pass,
                                .min_contrast = min_contrast,
                                .ranges = ranges});
}

template <class Work>
py::array profiles_of(const fmcw::ProfileStream& stream, Work work) {
    const auto profiles = collect<std::vector<Echo>>(work);
    return to_array(profiles).reshape({std::ssize(profiles) / stream.ranges(), stream.ranges()});
}

template <class Sample>
py::array push(fmcw::ProfileStream& stream, const Array<Sample>& samples) {
    return profiles_of(stream, [&](std::vector<Echo>& out) { stream.push(view(samples), out); });
}

py::array flush(fmcw::ProfileStream& stream) {
    return profiles_of(stream, [&](std::vector<Echo>& out) { stream.flush(out); });
}

void spectra(const Array<Echo>& epochs, Array<float> power) {
    if (epochs.ndim() != 3 || power.ndim() != 3 || epochs.shape(0) != power.shape(0) ||
        epochs.shape(2) != power.shape(1) || epochs.shape(1) < 2 || power.size() == 0) {
        throw py::value_error("shapes do not match");
    }
    const py::gil_scoped_release release;
    fmcw::RateTransform transform(epochs.shape(1), epochs.shape(2), power.shape(2));
    const auto size = static_cast<std::size_t>(epochs.shape(1) * epochs.shape(2));
    for (py::ssize_t epoch = 0; epoch < epochs.shape(0); ++epoch) {
        const Echo* values = epochs.data(epoch);
        transform.spectra(values, power.mutable_data(epoch),
                          {values + size, epoch + 1 < epochs.shape(0) ? size : 0});
    }
}

}  // namespace

void bind(py::module_& core) {
    core.attr("MAX_FRAME_OFFSET_PERIODS") = fmcw::max_frame_offset_periods;
    py::class_<fmcw::ProfileStream>(core, "ProfileStream")
        .def(py::init(&new_stream), py::arg("period"), py::arg("chirps"), py::arg("first_bin"),
             py::arg("filter"), py::arg("high_pass"), py::arg("min_contrast"), py::arg("ranges"))
        .def("push", &push<float>, exact("samples"))
        .def("push", &push<std::int16_t>, exact("samples"))
        .def("push", &push<double>, exact("samples"))
        .def("flush", &flush);
    core.def("spectra", &spectra, exact("epochs"), exact("power"));
}

}  // namespace dosetrace::bindings::of_fmcw
