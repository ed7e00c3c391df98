// Cumulative sums over a wrist's last 25 s, which give any window's statistics in constant time.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "wrist/steps.hpp"

namespace dosetrace::wrist {

// A step with its first and its second difference.
struct Step {
    Vector value;
    Vector slope;
    Vector bend;
};

// A gap counts as no change.
class Differencer {
  public:
    Step add(Vector step) {
        const Vector change = step - last_;
        const Vector slope = change.present() ? change : Vector{};
        const Vector bend = slope - slope_;
        last_ = step;
        slope_ = slope;
        return {.value = step, .slope = slope, .bend = bend};
    }

  private:
    Vector last_ = absent;
    Vector slope_;
};

// Indexed by step from the stream's start. A window runs from `start` up to `stop`, and its
// statistics are those of the steps that are present; NaN if none is.
class RunningSums {
  public:
    static constexpr std::int64_t length = 256;

    Step add(Vector step) {
        const auto [value, slope, bend] = differences_.add(step);
        const Sums& last = before(end_);
        Sums& next = sums_[slot(++end_)];
        if (step.present()) {
            // The latency of these roots bounds the speed, and single precision halves it.
            const float roughness = std::sqrt(static_cast<float>(bend.square()));
            next.count = last.count + 1;
            next.posture = last.posture + step;
            next.squares = last.squares + squared(step);
            next.jitter =
                last.jitter +
                Vector{.x = std::abs(slope.x), .y = std::abs(slope.y), .z = std::abs(slope.z)};
            next.size = last.size + std::sqrt(static_cast<float>(step.square()));
            next.roughness = last.roughness + roughness;
            next.root_roughness = last.root_roughness + std::sqrt(roughness);
        } else {
            next = last;
        }
        return {.value = step, .slope = slope, .bend = bend};
    }

    std::int64_t end() const { return end_; }

    bool complete(std::int64_t start, std::int64_t stop) const {
        return before(stop).count - before(start).count == static_cast<double>(stop - start);
    }

    Vector posture(std::int64_t start, std::int64_t stop) const {
        return mean(&Sums::posture, start, stop);
    }
    Vector variance(std::int64_t start, std::int64_t stop) const {
        return mean(&Sums::squares, start, stop) - squared(posture(start, stop));
    }
    // The mean absolute first difference on each axis.
    Vector jitter(std::int64_t start, std::int64_t stop) const {
        return mean(&Sums::jitter, start, stop);
    }
    // The mean length of the second difference.
    double roughness(std::int64_t start, std::int64_t stop) const {
        return mean(&Sums::roughness, start, stop);
    }
    // Like `roughness`, but from the mean of square roots, in which a single jolt counts little.
    double tremor(std::int64_t start, std::int64_t stop) const {
        const double root = mean(&Sums::root_roughness, start, stop);
        return root * root;
    }
    double size(std::int64_t start, std::int64_t stop) const {
        return mean(&Sums::size, start, stop);
    }
    // The magnitude of the acceleration at one step; 0 if it is absent.
    double size(std::int64_t index) const { return before(index + 1).size - before(index).size; }

    // The difference between the mean postures of the `steps` after and before a boundary. All of
    // these must be present.
    Vector change(std::int64_t boundary, std::int64_t steps) const {
        const Vector middle = before(boundary).posture;
        return ((before(boundary + steps).posture - middle) -
                (middle - before(boundary - steps).posture)) *
               (1 / static_cast<double>(steps));
    }

  private:
    struct Sums {
        double count = 0;
        Vector posture;
        Vector squares;
        Vector jitter;
        double size = 0;
        double roughness = 0;
        double root_roughness = 0;
    };

    static std::size_t slot(std::int64_t index) { return static_cast<std::size_t>(index) % length; }
    const Sums& before(std::int64_t index) const { return sums_[slot(index)]; }

    template <class T>
    T mean(T Sums::* field, std::int64_t start, std::int64_t stop) const {
        const Sums& first = before(start);
        const Sums& last = before(stop);
        return (last.*field - first.*field) * (1 / (last.count - first.count));
    }

    std::array<Sums, length> sums_{};
    std::int64_t end_ = 0;
    Differencer differences_;
};

}  // namespace dosetrace::wrist
