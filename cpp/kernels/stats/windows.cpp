#include "kernels/stats/windows.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace dosetrace::stats {
namespace {

AxisMoments joined(const AxisMoments& a, const AxisMoments& b) {
    if (a.count == 0 || b.count == 0) return a.count == 0 ? b : a;
    AxisMoments out{};
    out.count = a.count + b.count;
    const double share = b.count / out.count;
    for (int axis = 0; axis < 3; ++axis) {
        const int next = (axis + 1) % 3;
        const double difference = b.mean[axis] - a.mean[axis];
        const double weighted = difference * a.count * share;
        out.mean[axis] = a.mean[axis] + (difference * share);
        out.squares[axis] = a.squares[axis] + b.squares[axis] + (weighted * difference);
        out.products[axis] =
            a.products[axis] + b.products[axis] + (weighted * (b.mean[next] - a.mean[next]));
        out.min[axis] = std::min(a.min[axis], b.min[axis]);
        out.max[axis] = std::max(a.max[axis], b.max[axis]);
    }
    return out;
}

Features features_of(const AxisMoments& window) {
    Features out{};
    for (int axis = 0; axis < 3; ++axis) {
        const double variance = window.squares[axis] / window.count;
        out.mean[axis] = window.mean[axis];
        out.sd[axis] = std::sqrt(variance);
        out.max[axis] = window.max[axis];
        out.min[axis] = window.min[axis];
        out.peak_to_peak[axis] = window.max[axis] - window.min[axis];
        out.rms[axis] = std::sqrt(variance + (window.mean[axis] * window.mean[axis]));
    }
    for (int axis = 0; axis < 3; ++axis) {
        const double scale = window.count * out.sd[axis] * out.sd[(axis + 1) % 3];
        out.correlation[axis] = scale > 0 ? std::clamp(window.products[axis] / scale, -1., 1.) : 0;
    }
    return out;
}

Features missing() {
    std::array<double, sizeof(Features) / sizeof(double)> values{};
    values.fill(std::numeric_limits<double>::quiet_NaN());
    return std::bit_cast<Features>(values);
}

}  // namespace

Blocks::Blocks(std::int64_t rows, std::int64_t sensors)
    : sensors_(sensors), block_values_(static_cast<std::size_t>(rows) * 3 * sensors) {
    if (rows < 1 || sensors < 1 || rows > max_block_rows || sensors > max_block_rows) {
        throw std::invalid_argument("a block needs 1 to 2^30 rows and sensors");
    }
}

std::vector<AxisMoments> Blocks::push(std::span<const double> values) {
    if (values.size() % (3 * sensors_) != 0) throw std::invalid_argument("a row is incomplete");
    std::vector<AxisMoments> out;
    out.reserve(((values.size() / block_values_) + 1) * sensors_);
    while (!values.empty()) {
        const auto part = values.first(std::min(values.size(), block_values_ - partial_.size()));
        values = values.subspan(part.size());
        if (part.size() == block_values_) {
            measure(part, out);
            continue;
        }
        partial_.insert(partial_.end(), part.begin(), part.end());
        if (partial_.size() == block_values_) {
            measure(partial_, out);
            partial_.clear();
        }
    }
    return out;
}

std::vector<AxisMoments> Blocks::flush() {
    std::vector<AxisMoments> out;
    if (!partial_.empty()) measure(partial_, out);
    partial_.clear();
    return out;
}

void Blocks::measure(std::span<const double> block, std::vector<AxisMoments>& out) const {
    const auto& loops = simd::active<Loops>();
    const std::int64_t stride = 3 * sensors_;
    for (std::int64_t column = 0; column < stride; column += 3) {
        out.push_back(loops.axis_moments(&block[column], std::ssize(block) / stride, stride));
    }
}

Windows::Windows(std::int64_t half_rows, std::int64_t sensors)
    : halves_(half_rows, sensors), half_rows_(static_cast<double>(half_rows)), sensors_(sensors) {}

std::vector<Features> Windows::push(std::span<const double> values) {
    std::vector<AxisMoments> halves = halves_.push(values);
    halves.insert(halves.begin(), latest_.begin(), latest_.end());
    std::vector<Features> out;
    out.reserve(halves.size());
    for (std::size_t i = sensors_; i < halves.size(); ++i) {
        const AxisMoments window = joined(halves[i - sensors_], halves[i]);
        out.push_back(window.count >= half_rows_ ? features_of(window) : missing());
    }
    latest_.assign(halves.begin() + std::ssize(out), halves.end());
    return out;
}

}  // namespace dosetrace::stats
