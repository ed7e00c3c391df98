#include <algorithm>
#include <cstring>
#include <tuple>
#include <utility>

#include "bindings/bindings.hpp"
#include "kernels/qrs/classifier.hpp"
#include "kernels/qrs/detector.hpp"

namespace dosetrace::bindings::of_qrs {
namespace {

template <class Sample>
Array<std::int64_t> push(qrs::Detector& detector, const Array<Sample>& samples) {
    return to_array(
        collect<qrs::Beats>([&](auto& out) { detector.push(view(samples), out); }).sample);
}

Array<std::int64_t> flush(qrs::Detector& detector) {
    return to_array(collect<qrs::Beats>([&](auto& out) { detector.flush(out); }).sample);
}

// The samples, features and relative heights of the classifier's candidates, for fitting its trees.
std::tuple<Array<std::int64_t>, Array<float>, Array<float>> classify_candidates(
    const Array<double>& ecg, double fs, const Array<stats::Tree>& trees) {
    require(fs >= qrs::min_fs && fs <= qrs::max_fs);
    const qrs::Model model{.beat = view(trees), .ecg = {}};
    const auto is_feature = [](int i) { return i >= 0 && std::cmp_less(i, qrs::feature_count); };
    for (const stats::Tree& tree : model.beat)
        require(std::ranges::all_of(tree.features, is_feature));
    const auto verdicts = without_gil([&] { return qrs::classify_all(view(ecg), fs, model); });
    const py::ssize_t count = std::ssize(verdicts);
    Array<std::int64_t> samples(count);
    Array<float> features({count, static_cast<py::ssize_t>(qrs::feature_count)});
    Array<float> heights(count);
    for (py::ssize_t i = 0; i < count; ++i) {
        samples.mutable_at(i) = verdicts[i].sample;
        std::memcpy(features.mutable_data(i), &verdicts[i].features, sizeof(qrs::Features));
        heights.mutable_at(i) = verdicts[i].features.bands[qrs::middle].over_surroundings;
    }
    return {samples, features, heights};
}

}  // namespace

void bind(py::module_& core) {
    core.attr("MIN_ECG_HZ") = qrs::min_fs;
    core.attr("MAX_ECG_HZ") = qrs::max_fs;
    py::class_<qrs::Detector>(core, "BeatDetector")
        .def(py::init<double>(), py::arg("fs"))
        .def("push", &push<double>, exact("samples"))
        .def("push", &push<float>, exact("samples"))
        .def("push", &push<std::int16_t>, exact("samples"))
        .def("flush", &flush);
    core.def("classify_candidates", &classify_candidates, exact("ecg"), py::arg("fs"),
             exact("trees"));
}

}  // namespace dosetrace::bindings::of_qrs
