// Inputs whose answers are known, and ways to cut and to spoil them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numbers>
#include <span>
#include <vector>

namespace dosetrace::tests {

using Values = std::vector<double>;

constexpr double missing = std::numeric_limits<double>::quiet_NaN();
constexpr double turn = 2 * std::numbers::pi;

// Uniform from -1 to 1, and the same with every standard library.
class Noise {
  public:
    double operator()() {
        state_ = (state_ * 6364136223846793005U) + 1442695040888963407U;
        return (static_cast<double>(state_ >> 11) * 0x1p-52) - 1;
    }

  private:
    std::uint64_t state_ = 1;
};

// Takes `value` at 0, 1, 2, ...
template <class T = double, class Value>
std::vector<T> tabulate(std::size_t count, Value value) {
    std::vector<T> values(count);
    for (std::size_t i = 0; i < count; ++i)
        values[i] = static_cast<T>(value(static_cast<double>(i)));
    return values;
}

inline Values noise(std::size_t count) {
    return tabulate(count, [draw = Noise()](double) mutable { return draw(); });
}

// An R peak of 1000 at 0.4 s and every 0.8 s after it, each with a T wave.
template <class T = double>
std::vector<T> heartbeats(double seconds, double fs) {
    return tabulate<T>(
        static_cast<std::size_t>(seconds * fs), [fs, draw = Noise()](double i) mutable {
            const double from_peak_s = std::fmod(i / fs, 0.8) - 0.4;
            const auto wave = [&](double at_s, double width_s) {
                return std::exp(-std::pow((from_peak_s - at_s) / width_s, 2));
            };
            return (1000 * wave(0, 0.018)) + (200 * wave(0.25, 0.06)) + (10 * draw());
        });
}

// Puts gaps, infinities and the extremes of the type into the third quarter.
template <class T>
std::vector<T> spoiled(std::vector<T> values) {
    using Limits = std::numeric_limits<T>;
    const std::array wild{Limits::quiet_NaN(), Limits::infinity(), Limits::max(), Limits::lowest(),
                          Limits::denorm_min()};
    const std::size_t stride = values.size() / 20;
    for (std::size_t i = 0; i < wild.size(); ++i) {
        std::fill_n(&values[(10 + i) * stride], std::min<std::size_t>(stride, 37), wild[i]);
    }
    return values;
}

// Gives `push` pieces of awkward lengths, each in an allocation of its own exact size, so that
// AddressSanitizer sees a read past either end or after the call.
template <class T, class Push>
void in_chunks(const std::vector<T>& values, std::size_t row, Push push) {
    constexpr std::array<std::size_t, 9> rows{1, 7, 0, 64, 3, 1021, 17, 255, 9001};
    for (std::size_t start = 0, i = 0; start < values.size(); ++i) {
        const std::size_t count = std::min(rows[i % rows.size()] * row, values.size() - start);
        const std::vector<T> chunk(&values[start], &values[start] + count);
        push(std::span<const T>(chunk));
        start += count;
    }
}

template <class T>
void append(std::vector<T>& to, const std::vector<T>& more) {
    to.insert(to.end(), more.begin(), more.end());
}

// Equal, with NaN in the same places.
template <class T>
bool same(const std::vector<T>& a, const std::vector<T>& b) {
    return std::ranges::equal(a, b, [](T x, T y) { return x == y || (x != x && y != y); });
}

}  // namespace dosetrace::tests
