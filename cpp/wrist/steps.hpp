// A wrist's acceleration at any rate, as ten means a second.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <stdexcept>

namespace dosetrace::wrist {

constexpr double step_hz = 10;
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// Acceleration in g. While the wrist is still, this is gravity, which gives its posture.
struct Vector {
    double x = 0;
    double y = 0;
    double z = 0;

    friend Vector operator+(Vector a, Vector b) {
        return {.x = a.x + b.x, .y = a.y + b.y, .z = a.z + b.z};
    }
    friend Vector operator-(Vector a, Vector b) {
        return {.x = a.x - b.x, .y = a.y - b.y, .z = a.z - b.z};
    }
    friend Vector operator*(Vector a, double by) {
        return {.x = a.x * by, .y = a.y * by, .z = a.z * by};
    }

    double square() const { return (x * x) + (y * y) + (z * z); }
    double length() const { return std::sqrt(square()); }
    bool present() const { return std::isfinite(x + y + z); }
};

inline double dot(Vector a, Vector b) { return (a.x * b.x) + (a.y * b.y) + (a.z * b.z); }
inline Vector squared(Vector a) { return {.x = a.x * a.x, .y = a.y * a.y, .z = a.z * a.z}; }

constexpr Vector absent{.x = nan, .y = nan, .z = nan};

// Averages the samples of each step. A gap of under a second repeats the last mean, and the steps
// of a longer one are absent.
class Decimator {
  public:
    // Uses the first three of the `columns` in each row.
    Decimator(double fs, std::int64_t columns)
        : rows_per_step_(fs / step_hz), columns_(columns), step_end_(std::llround(rows_per_step_)) {
        if (!(fs >= step_hz && fs <= 1e6) || columns < 3) {
            throw std::invalid_argument("expected three columns or more, at 10 Hz to 1 MHz");
        }
    }

    // Calls `take` with each step that the rows complete.
    template <class Take>
    void push(std::span<const double> values, Take take) {
        const double* row = values.data();
        for (std::int64_t left = std::ssize(values) / columns_; left > 0;) {
            const std::int64_t rows = std::min(left, step_end_ - rows_);
            // The work on each step leaves the processor no room to read ahead by itself.
            for (std::int64_t i = 0; i < rows * columns_; i += values_per_line) {
                __builtin_prefetch(row + i + prefetch_values);
            }
            Vector sum = sum_;
            double count = count_;
            for (std::int64_t i = 0; i < rows; ++i, row += columns_) {
                const Vector sample{.x = row[0], .y = row[1], .z = row[2]};
                if (const double square = sample.square();
                    square > 0 && square < largest_g * largest_g) {
                    sum = sum + sample;
                    ++count;
                }
            }
            sum_ = sum;
            count_ = count;
            left -= rows;
            rows_ += rows;
            if (rows_ == step_end_) take(end_step());
        }
    }

  private:
    static constexpr std::int64_t max_bridged_steps = 9;
    static constexpr std::int64_t values_per_line = 8;
    static constexpr std::int64_t prefetch_values = 256;
    // No wrist accelerates this much, and sums of smaller values keep enough precision.
    static constexpr double largest_g = 1000;

    Vector end_step() {
        missed_steps_ = count_ > 0 ? 0 : missed_steps_ + 1;
        if (count_ > 0) last_ = sum_ * (1 / count_);
        if (missed_steps_ > max_bridged_steps) last_ = absent;
        sum_ = {};
        count_ = 0;
        const double end = (static_cast<double>(++steps_ + 1) * rows_per_step_) + 0.5;
        step_end_ = std::max(static_cast<std::int64_t>(end), rows_ + 1);
        return last_;
    }

    double rows_per_step_;
    std::int64_t columns_;
    std::int64_t step_end_;
    std::int64_t rows_ = 0;
    std::int64_t steps_ = 0;
    std::int64_t missed_steps_ = 0;
    Vector sum_;
    double count_ = 0;
    Vector last_ = absent;
};

}  // namespace dosetrace::wrist
