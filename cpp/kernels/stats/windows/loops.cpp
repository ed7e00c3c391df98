// A row is four lanes, of which the last is never used. Sums are taken about the block's first
// row, so that an offset costs no precision. Reading the rows bounds the speed.
#include "kernels/stats/windows/loops.hpp"

#include "simd/vector.hpp"

namespace dosetrace::windows {
namespace {

// No wider than the target's vectors, or the compiler would compare lane by lane.
constexpr int part_lanes = simd::lanes < 4 ? 2 : 4;
constexpr int parts = 4 / part_lanes;
using Part [[gnu::vector_size(part_lanes * sizeof(double))]] = double;

struct Row {
    Part part[parts];

    double operator[](int axis) const { return part[axis / part_lanes][axis % part_lanes]; }
};

// This reads one value past the row.
Row followed(const double* values) {
    Row row;
    for (std::int64_t i = 0; i < parts; ++i)
        std::memcpy(&row.part[i], values + (i * part_lanes), sizeof(Part));
    return row;
}

Row alone(const double* values) {
    const double padded[4] = {values[0], values[1], values[2], 0};
    return followed(padded);
}

// Each axis gives way to the next: y, z, x.
Row rotated(const Row& row) {
#if defined(DOSETRACE_TARGET_AVX2) || defined(DOSETRACE_TARGET_AVX512)
    return {__builtin_shufflevector(row.part[0], row.part[0], 1, 2, 0, 3)};
#else
    return {__builtin_shufflevector(row.part[0], row.part[1], 1, 2), row.part[0]};
#endif
}

Part lesser(Part a, Part b) { return a < b ? a : b; }
Part greater(Part a, Part b) { return a > b ? a : b; }

struct Sums {
    Row origin;
    Row least = origin;
    Row most = origin;
    Row plain{};
    Row squares{};
    Row products{};
    std::int64_t count = 0;

    void add(const Row& row) {
        Row offset;
        for (int i = 0; i < parts; ++i) offset.part[i] = row.part[i] - origin.part[i];
        const Row next = rotated(offset);
        for (int i = 0; i < parts; ++i) {
            plain.part[i] += offset.part[i];
            squares.part[i] += offset.part[i] * offset.part[i];
            products.part[i] += offset.part[i] * next.part[i];
            least.part[i] = lesser(least.part[i], row.part[i]);
            most.part[i] = greater(most.part[i], row.part[i]);
        }
        ++count;
    }

    void join(const Sums& other) {
        for (int i = 0; i < parts; ++i) {
            plain.part[i] += other.plain.part[i];
            squares.part[i] += other.squares.part[i];
            products.part[i] += other.products.part[i];
            least.part[i] = lesser(least.part[i], other.least.part[i]);
            most.part[i] = greater(most.part[i], other.most.part[i]);
        }
        count += other.count;
    }

    Moments moments() const {
        Moments out{};
        out.count = static_cast<double>(count);
        Row mean;
        for (int i = 0; i < parts; ++i) mean.part[i] = plain.part[i] / out.count;
        for (int axis = 0; axis < 3; ++axis) {
            const double about_mean = squares[axis] - (plain[axis] * mean[axis]);
            out.mean[axis] = origin[axis] + mean[axis];
            out.squares[axis] = about_mean < 0 ? 0 : about_mean;
            out.products[axis] = products[axis] - (plain[axis] * mean[(axis + 1) % 3]);
            out.least[axis] = least[axis];
            out.most[axis] = most[axis];
        }
        return out;
    }
};

bool is_whole(const double* row) { return __builtin_isfinite(row[0] + row[1] + row[2]); }

Moments around_gaps(const double* first, std::int64_t rows, std::int64_t stride) {
    for (; rows > 0 && !is_whole(first); --rows) first += stride;
    if (rows == 0) return {};
    Sums sums{.origin = alone(first)};
    for (std::int64_t i = 0; i < rows; ++i) {
        if (is_whole(first + (i * stride))) sums.add(alone(first + (i * stride)));
    }
    return sums.moments();
}

Moments moments(const double* first, std::int64_t rows, std::int64_t stride) {
    constexpr std::int64_t prefetch_values = 512;
    Sums even{.origin = alone(first)};
    Sums odd = even;
    std::int64_t i = 0;
    for (; i + 2 < rows; i += 2) {
        const double* row = first + (i * stride);
        __builtin_prefetch(row + prefetch_values);
        even.add(followed(row));
        odd.add(followed(row + stride));
    }
    for (; i < rows; ++i) even.add(alone(first + (i * stride)));
    even.join(odd);
    const Moments out = even.moments();
    return is_whole(out.mean) ? out : around_gaps(first, rows, stride);
}

}  // namespace

const Loops& loops_for(simd::Compiled) {
    static constexpr Loops loops{.moments = moments};
    return loops;
}

}  // namespace dosetrace::windows
