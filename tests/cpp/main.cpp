#include <array>
#include <cstdio>

#include "check.hpp"
#include "simd/target.hpp"

int main() {
    using namespace dosetrace;
    constexpr std::array names{"baseline", "avx2", "avx512"};
    int passed = 0;
    int failed = 0;
    for (int rank = 0; rank <= static_cast<int>(simd::widest_target()); ++rank) {
        std::printf("target %s\n", names[rank]);
        for (const tests::Test& test : tests::all_tests()) {
            try {
                simd::select_target(static_cast<simd::Target>(rank));
                test.run();
                ++passed;
            } catch (const std::exception& error) {
                std::printf("FAILED %s: %s\n", test.name, error.what());
                ++failed;
            }
        }
    }
    std::printf("kernels: %d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0 ? 1 : 0;
}
