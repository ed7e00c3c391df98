#include "check.hpp"
#include "simd/target.hpp"

namespace dosetrace::tests::of_simd {
namespace {

struct Table {
    simd::Target target;

    template <class Tag>
    static const Table& for_target(Tag) {
        constexpr auto narrow =
            std::is_same_v<Tag, simd::Avx2> ? simd::Target::avx2 : simd::Target::baseline;
        static constexpr Table table{
            .target = std::is_same_v<Tag, simd::Avx512> ? simd::Target::avx512 : narrow};
        return table;
    }
};

TEST(dispatch_follows_the_selected_target) {
    check(simd::active<Table>().target == simd::active_target());
}

#if defined(__x86_64__) && defined(__linux__)
TEST(widest_target_is_what_the_compiler_finds) {
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    check((simd::widest_target() >= simd::Target::avx2) == avx2);
    check((simd::widest_target() == simd::Target::avx512) == (avx2 && avx512));
}
#endif

}  // namespace
}  // namespace dosetrace::tests::of_simd
