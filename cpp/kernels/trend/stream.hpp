// Feeds a loop whole steps of samples that are all present, whatever the input holds and however it
// is cut. The state only advances by whole steps; the samples of a partial one are run again with
// the next input, so each always takes the same operations.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/trend/loops.hpp"

namespace dosetrace::trend {

// Tiles stay in the cache, and end at multiples of this count of present samples.
constexpr std::int64_t tile_length = 2048;

using Buffer = std::array<double, tile_length + 64 + step>;

// The loop's outputs for one stretch of input.
struct Tile {
    std::int64_t length;  // of the stretch
    std::int64_t count;   // of its samples that are present
    const double* first;  // one value for each of those
    const double* second;
    const std::int64_t* place;  // where each lies in the stretch, or null if all are present
};

class Stream {
  public:
    Stream(Loop loop, std::array<double, 3> spans);

    // Reads the start of `x`. Where it can, it writes straight to `first` and `second`, which are
    // null or as long as `x`.
    Tile read(std::span<const double> x, double* first, double* second);

  private:
    Tile read_staged(std::span<const double> x);
    std::int64_t room() const { return tile_length - (present_ % tile_length); }
    void advance(std::int64_t count);

    alignas(64) Buffer staged_{};
    alignas(64) Buffer first_{};
    alignas(64) Buffer second_{};
    std::array<std::int64_t, tile_length> place_;
    State state_{};
    Loop loop_;
    std::int64_t present_ = 0;
    bool expect_gaps_ = false;
};

}  // namespace dosetrace::trend
