#include "simd/target.hpp"

#include <atomic>
#include <stdexcept>

namespace dosetrace::simd {
namespace {

// Set at import, before any kernel runs.
std::atomic<Target> selected{Target::baseline};

#ifdef __x86_64__
// __builtin_cpu_supports would need compiler-rt, which clang-cl does not link.
struct Registers {
    std::uint32_t eax, ebx, ecx, edx;
};

Registers cpuid(std::uint32_t leaf) {
    Registers out{};
    __asm__("cpuid"
            : "=a"(out.eax), "=b"(out.ebx), "=c"(out.ecx), "=d"(out.edx)
            : "a"(leaf), "c"(0));
    return out;
}

// Which registers the operating system saves. Without OSXSAVE the instruction faults.
Registers xgetbv() {
    Registers out{};
    __asm__ volatile("xgetbv" : "=a"(out.eax), "=d"(out.edx) : "c"(0));
    return out;
}

bool has(std::uint32_t flags, std::uint32_t wanted) { return (flags & wanted) == wanted; }

Target ask_cpu() {
    constexpr std::uint32_t fma_osxsave_avx = 1U << 12 | 1U << 27 | 1U << 28;
    constexpr std::uint32_t avx2 = 1U << 5;
    constexpr std::uint32_t avx512_f_dq_bw_vl = 1U << 16 | 1U << 17 | 1U << 30 | 1U << 31;
    constexpr std::uint32_t ymm_state = 0x06;
    constexpr std::uint32_t zmm_state = 0xe6;

    if (cpuid(0).eax < 7 || !has(cpuid(1).ecx, fma_osxsave_avx)) return Target::baseline;
    const std::uint32_t features = cpuid(7).ebx;
    const std::uint32_t state = xgetbv().eax;
    if (!has(features, avx2) || !has(state, ymm_state)) return Target::baseline;
    return has(features, avx512_f_dq_bw_vl) && has(state, zmm_state) ? Target::avx512
                                                                     : Target::avx2;
}
#endif

}  // namespace

Target widest_target() {
#ifdef __x86_64__
    static const Target widest = ask_cpu();
    return widest;
#else
    return Target::baseline;
#endif
}

Target active_target() { return selected.load(std::memory_order_relaxed); }

void select_target(Target target) {
    if (target > widest_target()) throw std::invalid_argument("this CPU lacks that SIMD target");
    selected.store(target, std::memory_order_relaxed);
}

}  // namespace dosetrace::simd
