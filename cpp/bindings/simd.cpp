#include "bindings/bindings.hpp"
#include "simd/target.hpp"

namespace dosetrace::bindings::of_simd {

void bind(py::module_& core) {
    core.def("widest_target", [] { return static_cast<int>(simd::widest_target()); });
    core.def("active_target", [] { return static_cast<int>(simd::active_target()); });
    core.def(
        "select_target",
        [](std::uint8_t rank) { simd::select_target(static_cast<simd::Target>(rank)); },
        py::arg("rank"));
}

}  // namespace dosetrace::bindings::of_simd
