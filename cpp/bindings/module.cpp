#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, core) {
    using namespace dosetrace::bindings;
    core.doc() = "Compiled kernels. Private: use dosetrace.kernels.";
    of_simd::bind(core);
    of_qrs::bind(core);
    of_rr::bind(core);
    of_trend::bind(core);
    of_huber::bind(core);
    of_fmcw::bind(core);
    of_chest::bind(core);
    of_breath::bind(core);
    of_dtw::bind(core);
    of_periods::bind(core);
    of_windows::bind(core);
    of_visits::bind(core);
    of_series::bind(core);
}
