#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, core) {
    using namespace dosetrace::bindings;
    core.doc() = "Compiled kernels. Private: use dosetrace.kernels.";
    of_simd::bind(core);
    of_qrs::bind(core);
    of_trend::bind(core);
    of_huber::bind(core);
    of_fmcw::bind(core);
    of_sonar::bind(core);
    of_dtw::bind(core);
    of_ecg::bind(core);
    of_wrist::bind(core);
    of_stats::bind(core);
}
