// What each half second of acceleration shows about whether a working watch is being worn.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "kernels/stats/loops.hpp"
#include "wrist/steps.hpp"

namespace dosetrace::wrist {

constexpr std::int64_t epoch_ticks = 10;

// The first three say whether each axis repeats the value of the tick before.
enum class WearSign : std::uint8_t {
    x_constant,
    y_constant,
    z_constant,
    absent,
    implausible,
    moved,
    jumped,
    gravity,
    x_quiet,  // the axis shows no more than a sensor's noise
    y_quiet,
    z_quiet,
    off_one_g,
};
constexpr std::int64_t wear_signs = 12;

using Limits = std::pair<double, double>;

// For one sensor.
class WearSigns {
  public:
    // The valid magnitudes at any time, and while the sensor is at rest.
    WearSigns(Limits plausible_g, Limits resting_g)
        : plausible_g_(std::move(plausible_g)), resting_g_(std::move(resting_g)) {}

    // Takes whole epochs of ticks, or the stream's last few. `out` has a row for each sign.
    void push(std::span<const stats::AxisMoments> ticks, std::span<bool> out);

  private:
    Limits plausible_g_;
    Limits resting_g_;
    std::array<Vector, epoch_ticks> means_{};  // of the last epoch
    std::int64_t ticks_ = 0;
};

}  // namespace dosetrace::wrist
