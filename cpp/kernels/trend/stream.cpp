#include "kernels/trend/stream.hpp"

#include <algorithm>
#include <cmath>

namespace dosetrace::trend {

Stream::Stream(Loop loop, std::array<double, 3> spans) : loop_(loop) {
    std::ranges::transform(spans, state_.decay,
                           [](double span) { return (span - 1) / (span + 1); });
}

Tile Stream::read(std::span<const double> x, double* first, double* second) {
    const std::int64_t count = std::min<std::int64_t>(room(), std::ssize(x)) / step * step;
    if (present_ == 0) std::ranges::fill(state_.input, x[0]);
    if (expect_gaps_ || count == 0 || present_ % step != 0) return read_staged(x);
    first = first ? first : first_.data();
    second = second ? second : second_.data();
    if (!loop_(x.data(), count, state_, first, second)) return read_staged(x);
    advance(count);
    return {.length = count, .count = count, .first = first, .second = second, .place = nullptr};
}

Tile Stream::read_staged(std::span<const double> x) {
    const std::int64_t again = present_ % step;
    const std::int64_t wanted = room();
    std::int64_t length = 0;
    std::int64_t count = 0;
    for (; length < std::ssize(x) && count < wanted; ++length) {
        staged_[again + count] = x[length];
        place_[count] = length;
        count += std::isfinite(x[length]) ? 1 : 0;
    }
    expect_gaps_ = count < length;
    if (count > 0) {
        if (present_ == 0) std::ranges::fill(state_.input, staged_[0]);
        const std::int64_t whole = (again + count) / step * step;
        if (whole > 0) loop_(staged_.data(), whole, state_, first_.data(), second_.data());
        if (whole > 0) std::copy_n(&staged_[whole], step, staged_.begin());
        State scratch = state_;
        loop_(staged_.data(), step, scratch, &first_[whole], &second_[whole]);
        advance(count);
    }
    return {.length = length,
            .count = count,
            .first = &first_[again],
            .second = &second_[again],
            .place = place_.data()};
}

void Stream::advance(std::int64_t count) {
    present_ += count;
    if (present_ % (8 * tile_length) != 0) return;
    // On a flat input a lag decays into subnormal numbers, which some CPUs are very slow at.
    for (Memory& memory : state_.memory) {
        for (auto& stage : memory) {
            for (double& value : stage) value = std::abs(value) < 1e-200 ? 0 : value;
        }
    }
}

}  // namespace dosetrace::trend
