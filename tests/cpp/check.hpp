// The kernels' tests that need no Python, for sanitizers and for other processors.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

namespace dosetrace::tests {

struct Test {
    const char* name;
    void (*run)();
};

inline std::vector<Test>& all_tests() {
    static std::vector<Test> tests;
    return tests;
}

inline bool enlist(Test test) noexcept {
    all_tests().push_back(test);
    return true;
}

inline void check(bool holds, const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
    if (!holds) throw std::runtime_error(std::string(file) + ":" + std::to_string(line));
}

inline void check_near(double value, double expected, double tolerance,
                       const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
    if (std::abs(value - expected) <= tolerance) return;
    throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " +
                             std::to_string(value) + " is not " + std::to_string(expected));
}

}  // namespace dosetrace::tests

// Defines a test, which runs once on each SIMD target.
#define TEST(name)                                    \
    void name();                                      \
    const bool name##_listed = enlist({#name, name}); \
    void name()
