// Streaming EMA and MACD. A sample that is not finite gives NaN and leaves the averages as they
// are. Every output is as long as the input.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/trend/loops.hpp"
#include "kernels/trend/stream.hpp"

namespace dosetrace::trend {

class Ema {
  public:
    explicit Ema(double span);
    void push(std::span<const double> x, std::span<double> out);

  private:
    Stream stream_;
};

class Macd {
  public:
    Macd(double fast, double slow, double signal);
    void push(std::span<const double> x, std::span<double> line, std::span<double> signal);

  private:
    Stream stream_;
};

struct Crossings {
    std::span<std::int64_t> index;     // from the stream's start
    std::span<std::int8_t> direction;  // +1 where the line rises above the signal
    std::span<double> level;           // of the line
};

class CrossingFinder {
  public:
    CrossingFinder(double fast, double slow, double signal);

    // Returns how many crossings it wrote.
    std::size_t push(std::span<const double> x, Crossings out);

  private:
    Stream stream_;
    const Loops* loops_;
    std::int64_t position_ = 0;
    int sign_ = 0;
};

}  // namespace dosetrace::trend
