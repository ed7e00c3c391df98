// Layout: contiguous doubles, in runs short enough for the first-level cache. A three-axis row is
// four lanes, of which the last is never used. Its sums are taken about the block's first row, so
// that an offset costs no precision. Reading the rows bounds the speed.
#include "kernels/stats/loops.hpp"

#include "simd/vector.hpp"

namespace dosetrace::stats {
namespace {

using simd::Doubles;
using simd::Mask;

constexpr std::int64_t lanes = simd::lanes;

// The last vector of a window is filled up with NaN.
template <class Visit>
void each_vector(const double* in, std::int64_t width, Visit visit) {
    std::int64_t i = 0;
    for (; i + lanes <= width; i += lanes) visit(simd::load(in + i));
    if (i == width) return;
    Doubles rest = simd::broadcast(__builtin_nan(""));
    for (std::int64_t lane = 0; i + lane < width; ++lane) rest[lane] = in[i + lane];
    visit(rest);
}

struct Range {
    Doubles lows = simd::broadcast(__builtin_inf());
    Doubles highs = -lows;

    void add(Doubles values) {
        lows = simd::min(values, lows);
        highs = simd::max(values, highs);
    }
};

// A comparison gives -1 where it holds.
double count_of(Mask sums) {
    std::int64_t total = 0;
    for (std::int64_t lane = 0; lane < lanes; ++lane) total -= sums[lane];
    return static_cast<double>(total);
}

ExtremeCounts count_extremes(const double* in, std::int64_t width) {
    Range even;
    Range odd;
    std::int64_t i = 0;
    for (; i + (2 * lanes) <= width; i += 2 * lanes) {
        even.add(simd::load(in + i));
        odd.add(simd::load(in + i + lanes));
    }
    each_vector(in + i, width - i, [&](Doubles values) { even.add(values); });
    const double low = simd::min_lane(simd::min(even.lows, odd.lows));
    const double high = simd::max_lane(simd::max(even.highs, odd.highs));

    Mask finite{};
    Mask lowest{};
    Mask highest{};
    each_vector(in, width, [&](Doubles values) {
        finite += simd::is_finite(values);
        lowest += values == low;
        highest += values == high;
    });
    return {.present = count_of(finite),
            .at_min = count_of(lowest),
            .at_max = count_of(highest),
            .constant = low == high};
}

void moving_sums(const double* in, std::int64_t count, std::int64_t width, double* out) {
    constexpr std::int64_t in_flight = 4;
    std::int64_t i = 0;
    for (; i + (in_flight * lanes) <= count; i += in_flight * lanes) {
        Doubles sums[in_flight] = {};
        for (std::int64_t k = 0; k < width; ++k) {
            for (std::int64_t v = 0; v < in_flight; ++v)
                sums[v] += simd::load(in + i + k + (v * lanes));
        }
        for (std::int64_t v = 0; v < in_flight; ++v) simd::store(out + i + (v * lanes), sums[v]);
    }
    for (; i < count; ++i) {
        out[i] = 0;
        for (std::int64_t k = 0; k < width; ++k) out[i] += in[i + k];
    }
}

Moments moments(const double* in, std::int64_t count) {
    Doubles counts{};
    Doubles sums{};
    Doubles squares{};
    each_vector(in, count, [&](Doubles values) {
        counts = simd::is_finite(values) ? counts + 1 : counts;
        values = simd::is_finite(values) ? values : Doubles{};
        sums += values;
        squares += values * values;
    });
    return {
        .count = simd::sum(counts), .sum = simd::sum(sums), .sum_of_squares = simd::sum(squares)};
}

// Branch-free, because the branches of a search would be mispredicted.
void exchange(double* sorted, std::int64_t count, double leaving, double entering) {
    const Doubles infinity = simd::broadcast(__builtin_inf());
    Doubles before = -infinity;
    for (std::int64_t i = 0; i < count; i += lanes) {
        const Doubles own = simd::load(sorted + i);
        const Doubles next = i + lanes < count ? simd::load(sorted + i + lanes) : infinity;
        const Doubles rest = own < leaving ? own : simd::delayed<lanes - 1>(own, next);
        const Doubles placed = simd::min(rest, simd::broadcast(entering));
        simd::store(sorted + i, simd::max(simd::delayed<1>(before, rest), placed));
        before = rest;
    }
}

// No wider than the target's vectors, or the compiler would compare lane by lane.
constexpr int part_lanes = simd::lanes < 4 ? 2 : 4;
constexpr int parts = 4 / part_lanes;
using Part [[gnu::vector_size(part_lanes * sizeof(double))]] = double;

struct Row {
    Part part[parts];

    double operator[](int axis) const { return part[axis / part_lanes][axis % part_lanes]; }
};

// This reads one value past the row.
Row load_overreading(const double* values) {
    Row row;
    for (std::int64_t i = 0; i < parts; ++i)
        std::memcpy(&row.part[i], values + (i * part_lanes), sizeof(Part));
    return row;
}

Row load_row(const double* values) {
    const double padded[4] = {values[0], values[1], values[2], 0};
    return load_overreading(padded);
}

// Rotates the axes to y, z, x.
Row rotated(const Row& row) {
#if defined(DOSETRACE_TARGET_AVX2) || defined(DOSETRACE_TARGET_AVX512)
    return {__builtin_shufflevector(row.part[0], row.part[0], 1, 2, 0, 3)};
#else
    return {__builtin_shufflevector(row.part[0], row.part[1], 1, 2), row.part[0]};
#endif
}

struct Sums {
    Row origin;
    Row min = origin;
    Row max = origin;
    Row total{};
    Row squares{};
    Row products{};
    std::int64_t count = 0;

    void add(const Row& row) {
        Row offset;
        for (int i = 0; i < parts; ++i) offset.part[i] = row.part[i] - origin.part[i];
        const Row next = rotated(offset);
        for (int i = 0; i < parts; ++i) {
            total.part[i] += offset.part[i];
            squares.part[i] += offset.part[i] * offset.part[i];
            products.part[i] += offset.part[i] * next.part[i];
            min.part[i] = simd::min(min.part[i], row.part[i]);
            max.part[i] = simd::max(max.part[i], row.part[i]);
        }
        ++count;
    }

    void join(const Sums& other) {
        for (int i = 0; i < parts; ++i) {
            total.part[i] += other.total.part[i];
            squares.part[i] += other.squares.part[i];
            products.part[i] += other.products.part[i];
            min.part[i] = simd::min(min.part[i], other.min.part[i]);
            max.part[i] = simd::max(max.part[i], other.max.part[i]);
        }
        count += other.count;
    }

    AxisMoments moments() const {
        AxisMoments out{};
        out.count = static_cast<double>(count);
        Row mean;
        for (int i = 0; i < parts; ++i) mean.part[i] = total.part[i] / out.count;
        for (int axis = 0; axis < 3; ++axis) {
            const double about_mean = squares[axis] - (total[axis] * mean[axis]);
            out.mean[axis] = origin[axis] + mean[axis];
            out.squares[axis] = about_mean < 0 ? 0 : about_mean;
            out.products[axis] = products[axis] - (total[axis] * mean[(axis + 1) % 3]);
            out.min[axis] = min[axis];
            out.max[axis] = max[axis];
        }
        return out;
    }
};

bool is_finite_row(const double* row) { return __builtin_isfinite(row[0] + row[1] + row[2]); }

AxisMoments moments_with_gaps(const double* first, std::int64_t rows, std::int64_t stride) {
    for (; rows > 0 && !is_finite_row(first); --rows) first += stride;
    if (rows == 0) return {};
    Sums sums{.origin = load_row(first)};
    for (std::int64_t i = 0; i < rows; ++i) {
        if (is_finite_row(first + (i * stride))) sums.add(load_row(first + (i * stride)));
    }
    return sums.moments();
}

AxisMoments axis_moments(const double* first, std::int64_t rows, std::int64_t stride) {
    constexpr std::int64_t prefetch_values = 512;
    Sums even{.origin = load_row(first)};
    Sums odd = even;
    std::int64_t i = 0;
    for (; i + 2 < rows; i += 2) {
        const double* row = first + (i * stride);
        __builtin_prefetch(row + prefetch_values);
        even.add(load_overreading(row));
        odd.add(load_overreading(row + stride));
    }
    for (; i < rows; ++i) even.add(load_row(first + (i * stride)));
    even.join(odd);
    const AxisMoments out = even.moments();
    return is_finite_row(out.mean) ? out : moments_with_gaps(first, rows, stride);
}

// Each lane is a row. Every split is evaluated, and selects between the values of its subtrees.
template <int node>
simd::Floats value_below(const Tree& tree, const float* columns) {
    if constexpr (node >= 7) {
        return tree.leaves[node - 7] - simd::Floats{};
    } else {
        const auto values = simd::load(columns + (tree.features[node] * tree_batch_rows));
        const auto above = value_below<(2 * node) + 2>(tree, columns);
        const auto below = value_below<(2 * node) + 1>(tree, columns);
        return values > tree.thresholds[node] ? above : below;
    }
}

void sum_trees(const Tree* trees, std::int64_t count, const float* columns, float* out) {
    constexpr std::size_t vectors = tree_batch_rows / simd::float_lanes;
    simd::Floats sums[vectors] = {};
    for (std::int64_t i = 0; i < count; ++i) {
        for (std::size_t k = 0; k < vectors; ++k) {
            sums[k] += value_below<0>(trees[i], columns + (k * simd::float_lanes));
        }
    }
    for (std::size_t k = 0; k < vectors; ++k) simd::store(out + (k * simd::float_lanes), sums[k]);
}

constexpr Loops loops{.count_extremes = count_extremes,
                      .moving_sums = moving_sums,
                      .moments = moments,
                      .axis_moments = axis_moments,
                      .exchange = exchange,
                      .sum_trees = sum_trees};

}  // namespace

const Loops& Loops::for_target(simd::Compiled) { return loops; }

}  // namespace dosetrace::stats
