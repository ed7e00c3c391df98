// The loops over the cells of dynamic time warping,
//     D[i][j] = |a[i] - b[j]|^2 + min(D[i - 1][j - 1], D[i - 1][j], D[i][j - 1]).
// Each adds the channels to the minimum in their order, so all agree to the last bit.
#pragma once

#include <cstdint>

#include "simd/target.hpp"

namespace dosetrace::dtw {

// The loops reach this many samples beyond the ends of the arrays that say so.
constexpr std::int64_t margin = 16;

// Cell (i, j) counts if -below <= j - i <= above.
struct Band {
    std::int64_t below;
    std::int64_t above;
};

// One series against a series in each lane, row by row. Arrays of vectors end in [lane].
template <class T>
struct Sweep {
    std::int64_t channels;
    std::int64_t columns;  // the length of the longest b
    Band widest;
    Band narrowest;
    const T* a;          // [i][channel]
    const T* b;          // [j][channel][lane], with margins
    const T* band_mask;  // [j - i][lane], with margins: infinite outside the lane's band, or else 0
    T* row;              // [j][lane], with margins: the latest row of D

    // Unless null, [j][lane]: a cell whose cost is over this cannot lie on a path that is wanted.
    const T* allowance;

    std::int64_t next_row;
    std::int64_t first_column;  // no wanted path is left of this; `columns` if there is none
};

// The direction of a cell's cheapest neighbour.
enum class Step : std::uint8_t { diagonal, up, left };

// One pair, by anti-diagonals: the kth holds the cells with i + j = k, indexed by i.
template <class T>
struct Wavefront {
    std::int64_t channels;
    std::int64_t rows;
    std::int64_t columns;
    Band band;
    const T* a;   // [channel][i], each with a margin after it
    const T* b;   // [channel][columns - 1 - j], each with a margin on both sides
    T* costs[3];  // with margins: the diagonal before the last, the last, and room for the next

    // The rows of the current tile. If there are several tiles, `edge`[j] holds the row above this
    // one, and is overwritten with this tile's last row.
    std::int64_t top;
    std::int64_t bottom;
    T* edge;

    // Only for a path: where the next diagonal's steps go, with a margin.
    Step* steps;
};

// The rows that a diagonal crosses: from `first` up to `last`.
struct Rows {
    std::int64_t first;
    std::int64_t last;
};

// Static, for the reason in simd/vector.hpp.
template <class T>
static Rows rows_of(const Wavefront<T>& wave, std::int64_t k) {
    const auto larger = [](std::int64_t a, std::int64_t b) { return a > b ? a : b; };
    const auto smaller = [](std::int64_t a, std::int64_t b) { return a < b ? a : b; };
    return {.first = larger(larger(wave.top, k - wave.columns + 1), (k - wave.band.above + 1) >> 1),
            .last = smaller(smaller(k + 1, wave.bottom), ((k + wave.band.below) >> 1) + 1)};
}

// A wave over a chunk of a stream, `b`, in which a path may start anywhere in the first row.
struct OpenWavefront {
    Wavefront<double> wave;
    double* starts[3];  // of the path to each cell of wave.costs, counted from the stream's start
    double origin;      // the chunk's place in the stream
    double* column_costs;  // [i]: the column before the chunk, and afterwards its last
    double* column_starts;
    double* end_costs;  // [j]: the last row
    double* end_starts;
};

// A series and its envelope, which bounds the values that each sample of another can match.
template <class T>
struct Bounded {
    const T* values;
    const T* lower;
    const T* upper;
};

template <class T>
struct Loops {
    std::int64_t lanes;

    // Both continue up to the given row or diagonal.
    void (*sweep)(Sweep<T>& sweep, std::int64_t rows);
    void (*wave)(Wavefront<T>& wave, std::int64_t first, std::int64_t last);

    // The bound of Keogh & Ratanamahatana (2005), doi:10.1007/s10115-004-0154-9, taken both ways
    // over `count` values of one series and of each lane.
    void (*bound)(const Bounded<T>& one, const Bounded<T>& many, std::int64_t count, T* bounds);

    // Sets each column's allowance to `limit` minus the lower bound on the later columns, counting
    // only the first `bounded` columns.
    void (*allow)(const Sweep<T>& sweep, const Bounded<T>& a, std::int64_t bounded, T limit,
                  T* allowance);
};

struct AllLoops {
    Loops<float> floats;
    Loops<double> doubles;
    void (*search)(OpenWavefront& open);

    static const AllLoops& for_target(simd::Baseline);
    static const AllLoops& for_target(simd::Avx2);
    static const AllLoops& for_target(simd::Avx512);
};

}  // namespace dosetrace::dtw
