#include <utility>

#include "bindings/bindings.hpp"
#include "ecg/beat_averager.hpp"
#include "ecg/intervals.hpp"
#include "ecg/matched_filter.hpp"

namespace dosetrace::bindings::of_ecg {
namespace {

using ecg::BeatAverager;
using ecg::IntervalFinder;
using ecg::Intervals;

py::tuple columns(const Intervals& out) {
    return py::make_tuple(to_array(out.times_s), to_array(out.rr_s), to_array(out.kept),
                          to_codes(out.statuses));
}

py::tuple columns(const ecg::Averages& out) {
    return py::make_tuple(to_array(out.windows), to_array(out.means), to_array(out.noise));
}

template <class Sample>
py::tuple push_samples(IntervalFinder& finder, const Array<Sample>& samples) {
    const auto widen = [](Sample sample) { return static_cast<double>(sample); };
    return columns(collect<Intervals>([&](auto& out) { finder.push(view(samples), widen, out); }));
}

py::tuple push_codes(IntervalFinder& finder, const Array<std::uint16_t>& codes,
                     const Array<double>& table) {
    require(table.size() == 1 << 16, "the table needs a value for every code");
    const auto look_up = [values = table.data()](std::uint16_t code) { return values[code]; };
    return columns(collect<Intervals>([&](auto& out) { finder.push(view(codes), look_up, out); }));
}

py::tuple flush_intervals(IntervalFinder& finder) {
    return columns(collect<Intervals>([&](auto& out) { finder.flush(out); }));
}

Array<bool> clean(ecg::RRCleaner& cleaner, const Array<double>& times_s,
                  const Array<double>& rr_s) {
    require(times_s.size() == rr_s.size(), "the arrays differ in length");
    return filled<bool>(rr_s.size(), [&](std::span<bool> kept) {
        for (std::size_t i = 0; i < kept.size(); ++i) {
            kept[i] = cleaner.keep(times_s.data()[i], rr_s.data()[i]);
        }
    });
}

py::tuple push_averages(BeatAverager& averager, const Array<double>& samples) {
    return columns(without_gil([&] { return averager.push(view(samples)); }));
}

py::tuple flush_averages(BeatAverager& averager) {
    return columns(without_gil([&] { return averager.flush(); }));
}

Array<ecg::CourseFits> fit_courses(const Array<double>& excess_bpm, const Array<double>& activity,
                                   const Array<double>& courses,
                                   const Array<std::int64_t>& starts) {
    require(courses.ndim() == 2 && std::cmp_equal(courses.shape(1), ecg::course_count) &&
            excess_bpm.size() == activity.size());
    const py::ssize_t length = courses.shape(0);
    for (const std::int64_t start : view(starts)) {
        require(start >= 0 && start <= excess_bpm.size() - length);
    }
    return filled<ecg::CourseFits>(starts.size(), [&](std::span<ecg::CourseFits> out) {
        for (std::size_t i = 0; i < out.size(); ++i) {
            const std::int64_t start = starts.data()[i];
            out[i] = ecg::fit_courses(view(excess_bpm).subspan(start, length),
                                      view(activity).subspan(start, length), view(courses));
        }
    });
}

}  // namespace

void bind(py::module_& core) {
    py::native_enum<ecg::Status>(core, "Status", "enum.IntEnum")
        .value("good", ecg::Status::good)
        .value("missing", ecg::Status::missing)
        .value("flat", ecg::Status::flat)
        .value("clipped", ecg::Status::clipped)
        .value("no_beats", ecg::Status::no_beats)
        .value("noisy", ecg::Status::noisy)
        .finalize();
    py::class_<IntervalFinder>(core, "IntervalFinder")
        .def(py::init<double, std::int64_t>(), py::arg("fs"), py::arg("width"))
        .def("push", &push_samples<double>, exact("samples"))
        .def("push", &push_samples<float>, exact("samples"))
        .def("push", &push_samples<std::int16_t>, exact("samples"))
        .def("push_codes", &push_codes, exact("codes"), exact("table"))
        .def("flush", &flush_intervals);
    py::class_<ecg::RRCleaner>(core, "RRCleaner")
        .def(py::init<>())
        .def("push", &clean, exact("times_s"), exact("rr_s"));
    PYBIND11_NUMPY_DTYPE(ecg::CourseFits, height_bpm, t_value, noise);
    core.def("fit_courses", &fit_courses, exact("excess_bpm"), exact("activity"), exact("courses"),
             exact("starts"));

    core.attr("PHASE_POINTS") = ecg::phase_points;
    core.attr("PHASE_R") = ecg::phase_r_point;
    core.attr("TIME_POINTS") = ecg::time_points;
    core.attr("TIME_R") = ecg::time_r_point;
    core.attr("TIME_HZ") = ecg::time_hz;
    core.attr("STEPS_PER_WINDOW") = ecg::steps_per_window;
    py::native_enum<ecg::Fault>(core, "Fault", "enum.IntEnum")
        .value("rate", ecg::Fault::rate)
        .value("gap", ecg::Fault::gap)
        .value("noise", ecg::Fault::noise)
        .value("outlier", ecg::Fault::outlier)
        .finalize();
    PYBIND11_NUMPY_DTYPE(ecg::Window, start_s, end_s, rr_s, beats, faults);
    py::class_<BeatAverager>(core, "BeatAverager")
        .def(py::init<double, double, bool>(), py::arg("fs"), py::arg("window_s"), py::arg("paper"))
        .def("push", &push_averages, exact("ecg"))
        .def("flush", &flush_averages);
}

}  // namespace dosetrace::bindings::of_ecg
