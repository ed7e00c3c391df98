// The static clutter: the echo of everything but the person, estimated while they breathe.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sonar/chest/arc.hpp"
#include "sonar/chest/motion.hpp"

namespace dosetrace::chest {

enum class Presence : std::uint8_t { gone, unsure, remains };

class Clutter {
  public:
    struct Verdict {
        Presence presence;
        std::int64_t bin;  // where the echo is strongest after clutter removal
        Circle circle;
    };

    Clutter(const Geometry& geometry, const Window& window, std::int64_t bin, const Circle& circle);

    const Body& body() const { return body_; }

    // The power of each bin's breathing echo.
    std::span<const double> breathing() const { return breathing_; }

    // The variance that other people or objects gave this bin.
    double interference(std::int64_t bin) const;

    // Whether a body's echo is there now, at any range. It is gone only if it was seen to leave.
    Verdict detect_body(const Window& window) const;

    // Whether an echo like the body's has passed from behind this bin outwards.
    bool saw_leaving(const Window& window, std::int64_t bin) const;

  private:
    // A bin's echo after clutter removal, and how much of it no error of the clutter explains.
    struct Remainder {
        std::int64_t bin = 0;
        double echo = 0;
        double lower_bound = 0;
    };

    Remainder remainder_at(const Window& window, std::int64_t bin) const;
    bool receded(const Window& window, std::int64_t bin) const;

    Geometry geometry_;
    Body body_;
    std::vector<Point> static_;
    std::vector<double> breathing_;
    std::vector<double> residual_;  // the variance that the chest's movement does not explain
};

}  // namespace dosetrace::chest
