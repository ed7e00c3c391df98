#include "bindings/bindings.hpp"
#include "simd/prefetch.hpp"
#include "simd/target.hpp"

namespace dosetrace::bindings::of_simd {

void bind(py::module_& core) {
    core.attr("CACHE_LINE_BYTES") = simd::cache_line;
    py::native_enum<simd::Target>(core, "Target", "enum.IntEnum")
        .value("baseline", simd::Target::baseline)
        .value("avx2", simd::Target::avx2)
        .value("avx512", simd::Target::avx512)
        .finalize();
    core.def("widest_target", [] { return static_cast<int>(simd::widest_target()); });
    core.def("active_target", [] { return static_cast<int>(simd::active_target()); });
    core.def(
        "select_target",
        [](std::uint8_t rank) { simd::select_target(static_cast<simd::Target>(rank)); },
        py::arg("rank"));
}

}  // namespace dosetrace::bindings::of_simd
