#include "sonar/chest/arc.hpp"

#include <numeric>
#include <vector>

namespace dosetrace::chest {
namespace {

// A circle is certain if it fits this much better than a line, and to 30 % of its radius.
constexpr double min_gain = 1.5;
constexpr double max_residual = 0.09;

// Points that lie on a line are given a radius within these multiples of their standard deviation.
constexpr double min_radius = 3;
constexpr double max_radius = 8;
constexpr double line_ratio = 3;

constexpr double min_retrace = 0.15;

std::vector<Point> smoothed(const Window& window, std::int64_t bin, std::int64_t radius) {
    std::vector<Point> points;
    points.reserve(window.size());
    for (std::int64_t frame = window.first + radius; frame < window.last - radius; ++frame) {
        Point sum;
        for (std::int64_t by = -radius; by <= radius; ++by) {
            sum += static_cast<double>(radius + 1 - std::abs(by)) *
                   window.history->at(frame + by, bin);
        }
        points.push_back(sum / static_cast<double>((radius + 1) * (radius + 1)));
    }
    return points;
}

// Moments of centred points along their principal axes x and y. w = x^2 + y^2, centred and scaled.
struct Moments {
    double xx = 0;
    double yy = 0;
    double ww = 0;
    double wx = 0;
    double wy = 0;
};

Moments moments_of(const std::vector<Point>& points, Point axis, double spread) {
    const double share = 1 / static_cast<double>(points.size());
    const double scale = 0.5 / std::sqrt(spread);
    Moments sums;
    for (const Point point : points) {
        const Point turned = point * std::conj(axis);
        const double w = scale * (std::norm(point) - spread);
        sums.xx += share * turned.real() * turned.real();
        sums.yy += share * turned.imag() * turned.imag();
        sums.ww += share * w * w;
        sums.wx += share * w * turned.real();
        sums.wy += share * w * turned.imag();
    }
    return sums;
}

// The fit of Taubin (1991), doi:10.1109/34.103273, is the eigenvector of those moments with the
// smallest eigenvalue. That eigenvalue is the mean squared distance from the circle.
double min_eigenvalue(const Moments& m) {
    double low = 0;
    double high = std::min(m.yy, m.ww);
    for (int halving = 0; halving < 32; ++halving) {
        const double middle = (low + high) / 2;
        const double rest = (m.wx * m.wx / (m.xx - middle)) + (m.wy * m.wy / (m.yy - middle));
        (m.ww - middle > rest ? low : high) = middle;
    }
    return low;
}

struct Sweep {
    double span;
    double retrace;
};

Sweep sweep_of(const std::vector<Point>& points, Point centre) {
    constexpr std::size_t stride = 2;
    double phase = 0;
    double low = 0;
    double high = 0;
    double rise = 0;
    double fall = 0;
    for (std::size_t i = stride; i < points.size(); i += stride) {
        phase += std::arg((points[i] - centre) * std::conj(points[i - stride] - centre));
        low = std::min(low, phase);
        high = std::max(high, phase);
        rise = std::max(rise, phase - low);
        fall = std::max(fall, high - phase);
    }
    return {.span = high - low, .retrace = std::min(rise, fall)};
}

}  // namespace

std::int64_t smoothing_for(double power, double noise) {
    if (power > 30 * noise) return 0;
    return power > 8 * noise ? 1 : 2;
}

Arc fit_arc(const Window& window, std::int64_t bin, double variance) {
    std::vector<Point> points = smoothed(window, bin, smoothing_for(variance, window.noise()));
    const auto count = static_cast<double>(points.size());
    const Point mean = std::accumulate(points.begin(), points.end(), Point{}) / count;
    double spread = 0;
    Point squares;
    for (Point& point : points) {
        point -= mean;
        spread += std::norm(point) / count;
        squares += point * point;
    }
    if (!(spread > 0)) return {};

    const Point axis = std::polar(1.0, std::arg(squares) / 2);
    const Moments m = moments_of(points, axis, spread);
    const double residual = min_eigenvalue(m);
    Point centre(m.wx / (m.xx - residual), m.wy / (m.yy - residual));  // in standard deviations
    const bool certain =
        m.yy > min_gain * residual && residual < max_residual * spread * (std::norm(centre) + 1);
    if (!certain && m.xx > line_ratio * m.yy) {
        const double away = std::fmin(std::fmax(std::abs(centre), min_radius), max_radius);
        centre = {0, std::copysign(away, m.wy)};
    }
    centre *= std::sqrt(spread) * axis;
    const Sweep sweep = sweep_of(points, centre);
    return {.circle = {.centre = mean + centre, .radius = std::sqrt(std::norm(centre) + spread)},
            .spread = spread,
            .power = std::norm(mean) + spread,
            .gain = m.yy / residual,
            .retrace = sweep.retrace,
            .certain = certain,
            .reverses = sweep.retrace > min_retrace * sweep.span};
}

}  // namespace dosetrace::chest
