#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, core) {
    using namespace dosetrace::bindings;
    core.doc() = "Compiled kernels. Private: use dosetrace.kernels.";
    bind_simd(core);
    bind_qrs(core);
    bind_rr(core);
    bind_trend(core);
    bind_huber(core);
    bind_fmcw(core);
    bind_chest(core);
    bind_breath(core);
    bind_dtw(core);
    bind_periods(core);
    bind_windows(core);
    bind_visits(core);
    bind_series(core);
}
