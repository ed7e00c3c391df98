#include <pybind11/stl.h>

#include "bindings/bindings.hpp"
#include "wrist/candidate_finder.hpp"
#include "wrist/gesture_finder.hpp"
#include "wrist/smoking_finder.hpp"
#include "wrist/wear_signs.hpp"

namespace dosetrace::bindings::of_wrist {
namespace {

void bind_gestures(py::module_& core) {
    using wrist::Gesture;
    using wrist::GestureFinder;
    core.attr("MAX_HOLD_S") = wrist::max_gesture_steps / wrist::step_hz;
    core.attr("MAX_TRANSIT_S") = wrist::max_transit_s;
    PYBIND11_NUMPY_DTYPE(Gesture, start_s, arrival_s, departure_s, end_s, x_g, y_g, z_g,
                         drift_g_per_s, tremor_g, reach_g, apart, thumb_up_g, speed_g_per_s,
                         transit_s, lift_m, unrest_g, lingering);
    py::class_<GestureFinder>(core, "GestureFinder")
        .def(py::init<double, std::int64_t>(), py::arg("fs"), py::arg("columns"))
        .def("push", &push_rows<GestureFinder>, exact("values"))
        .def("flush", [](GestureFinder& finder) { return to_array(finder.flush()); })
        .def_property_readonly("settled_s", &GestureFinder::settled_s);
}

void bind_candidates(py::module_& core) {
    using wrist::CandidateFinder;
    using wrist::Forearm;
    py::native_enum<Forearm>(core, "Forearm", "enum.IntEnum")
        .value("x", Forearm::x)
        .value("y", Forearm::y)
        .value("unknown", Forearm::unknown)
        .finalize();
    const auto push = [](wrist::ForearmStream& stream, const Array<double>& values) {
        without_gil([&] { stream.push(view(values)); });
    };
    py::class_<wrist::ForearmStream>(core, "ForearmStream")
        .def(py::init<double, std::int64_t>(), py::arg("fs"), py::arg("columns"))
        .def("push", push, exact("values"))
        .def_property_readonly("forearm", &wrist::ForearmStream::forearm);
    PYBIND11_NUMPY_DTYPE(wrist::PuffFeatures, log_stay_s, along_g, across_g, normal_g,
                         log_spread_along, log_spread_across, log_spread_normal, log_jitter_along,
                         log_jitter_across, log_tremor, dome_along_g, dome_across_g, inner_share,
                         min_rise_g, max_rise_g, log_reach, log_apart, thumb_up_g, far_rise_g,
                         log_far_apart, log_min_change, log_max_change, lift_m, overshoot_along_g,
                         overshoot_across_g, log_jolt, log_roughness, log_roughness_per_change,
                         log_roughness_per_tremor, sharpness, log_near_tremor, log_far_tremor);
    PYBIND11_NUMPY_DTYPE(wrist::Candidate, start_s, arrival_s, departure_s, end_s, at_mouth_s,
                         along_g, across_g, normal_g, score, forearm, wrist, features);
    py::class_<CandidateFinder>(core, "CandidateFinder")
        .def(py::init<double, Forearm>(), py::arg("fs"), py::arg("forearm"))
        .def("push", &push_rows<CandidateFinder>, exact("values"))
        .def("flush", [](CandidateFinder& finder) { return to_array(finder.flush()); })
        .def_property_readonly("settled_s", &CandidateFinder::settled_s)
        .def_property_readonly("forearm", &CandidateFinder::forearm)
        .def_property_readonly("certainty", &CandidateFinder::certainty);
}

void bind_smoking(py::module_& core) {
    using wrist::SmokingFinder;
    PYBIND11_NUMPY_DTYPE(wrist::FoundChain, start_s, end_s, evidence, puffs_before);
    const auto make = [](double min_puff_score, std::int64_t min_gestures, double min_evidence,
                         double max_gap_s) {
        return SmokingFinder(
            min_puff_score,
            {.min_gestures = min_gestures, .min_evidence = min_evidence, .max_gap_s = max_gap_s});
    };
    const auto push = [](SmokingFinder& finder, const Array<wrist::Candidate>& candidates,
                         double complete_s) {
        const auto found = without_gil([&] { return finder.push(view(candidates), complete_s); });
        return py::make_tuple(to_array(found.puffs), to_array(found.chains));
    };
    py::class_<SmokingFinder>(core, "SmokingFinder")
        .def(py::init(make), py::arg("min_puff_score"), py::arg("min_gestures"),
             py::arg("min_evidence"), py::arg("max_gap_s"))
        .def("push", push, exact("candidates"), py::arg("complete_s"));
}

void bind_wear(py::module_& core) {
    using wrist::WearSign;
    using wrist::WearSigns;
    core.attr("EPOCH_TICKS") = wrist::epoch_ticks;
    py::native_enum<WearSign>(core, "WearSign", "enum.IntEnum")
        .value("x_constant", WearSign::x_constant)
        .value("y_constant", WearSign::y_constant)
        .value("z_constant", WearSign::z_constant)
        .value("absent", WearSign::absent)
        .value("implausible", WearSign::implausible)
        .value("moved", WearSign::moved)
        .value("jumped", WearSign::jumped)
        .value("gravity", WearSign::gravity)
        .value("x_quiet", WearSign::x_quiet)
        .value("y_quiet", WearSign::y_quiet)
        .value("z_quiet", WearSign::z_quiet)
        .value("off_one_g", WearSign::off_one_g)
        .finalize();
    const auto push = [](WearSigns& signs, const Array<stats::AxisMoments>& ticks) {
        return filled<bool>(wrist::wear_signs * ticks.size(),
                            [&](std::span<bool> out) { signs.push(view(ticks), out); });
    };
    py::class_<WearSigns>(core, "WearSigns")
        .def(py::init<wrist::Limits, wrist::Limits>(), py::arg("plausible_g"), py::arg("resting_g"))
        .def("push", push, exact("ticks"));
}

}  // namespace

void bind(py::module_& core) {
    bind_gestures(core);
    bind_candidates(core);
    bind_smoking(core);
    bind_wear(core);
}

}  // namespace dosetrace::bindings::of_wrist
