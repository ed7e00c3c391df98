// The room without the person, as it follows from their breathing.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sonar/chest/arc.hpp"
#include "sonar/chest/motion.hpp"

namespace dosetrace::chest {

enum class Presence : std::uint8_t { gone, unsure, remains };

class Background {
  public:
    struct Verdict {
        Presence presence;
        std::int64_t bin;  // where the most is left
        Circle circle;
    };

    Background(const Geometry& geometry, const Window& window, std::int64_t bin,
               const Circle& circle);

    const Body& body() const { return body_; }

    // The power of each bin's moving echo.
    std::span<const double> moving() const { return moving_; }

    // The variance that someone or something else gave this bin.
    double others(std::int64_t bin) const;

    // Whether a body's echo is there now.
    Verdict look_for_body(const Window& window) const;

    // Whether an echo like the body's has passed from behind this bin outwards.
    bool saw_leaving(const Window& window, std::int64_t bin) const;

  private:
    Geometry geometry_;
    Body body_;
    std::vector<Point> static_;
    std::vector<double> moving_;
    std::vector<double> residual_;  // the variance that did not go with the chest
};

}  // namespace dosetrace::chest
