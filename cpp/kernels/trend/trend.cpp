#include "kernels/trend/trend.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace dosetrace::trend {
namespace {

// Moves a staged tile's values to their places, with NaN between them.
void scatter(const Tile& tile, const double* values, double* out) {
    if (tile.place == nullptr) return;
    std::fill_n(out, tile.length, std::numeric_limits<double>::quiet_NaN());
    for (std::int64_t i = 0; i < tile.count; ++i) out[tile.place[i]] = values[i];
}

}  // namespace

Ema::Ema(double span) : stream_(simd::active<Loops>().ema, {span, 1, 1}) {}

void Ema::push(std::span<const double> x, std::span<double> out) {
    for (std::size_t done = 0; done < x.size();) {
        const Tile tile = stream_.read(x.subspan(done), &out[done], nullptr);
        scatter(tile, tile.first, &out[done]);
        done += tile.length;
    }
}

Macd::Macd(double fast, double slow, double signal)
    : stream_(simd::active<Loops>().line_and_signal, {fast, slow, signal}) {}

void Macd::push(std::span<const double> x, std::span<double> line, std::span<double> signal) {
    for (std::size_t done = 0; done < x.size();) {
        const Tile tile = stream_.read(x.subspan(done), &line[done], &signal[done]);
        scatter(tile, tile.first, &line[done]);
        scatter(tile, tile.second, &signal[done]);
        done += tile.length;
    }
}

CrossingFinder::CrossingFinder(double fast, double slow, double signal)
    : stream_(simd::active<Loops>().line_and_histogram, {fast, slow, signal}),
      loops_(&simd::active<Loops>()) {}

std::size_t CrossingFinder::push(std::span<const double> x, Crossings out) {
    std::array<std::int32_t, tile_length + 64> found;
    std::size_t total = 0;
    while (!x.empty()) {
        const Tile tile = stream_.read(x, nullptr, nullptr);
        const std::int64_t start = position_;
        const std::int64_t count =
            loops_->sign_changes(tile.second, tile.count, sign_, found.data());
        // Directions alternate, and end on the present sign.
        int direction = count % 2 == 0 ? -sign_ : sign_;
        for (const std::int32_t i : std::span(found).first(count)) {
            out.index[total] = start + (tile.place ? tile.place[i] : i);
            out.level[total] = tile.first[i];
            out.direction[total++] = static_cast<std::int8_t>(direction);
            direction = -direction;
        }
        position_ += tile.length;
        x = x.subspan(tile.length);
    }
    return total;
}

}  // namespace dosetrace::trend
