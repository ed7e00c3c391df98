// One pair at a time, with the cells of an anti-diagonal side by side in the lanes. The last vector
// of each runs over its end, and the cell to either side is set afterwards. Include this from
// loops.cpp only.
#pragma once

#include "kernels/dtw/lanes.hpp"
#include "kernels/dtw/loops.hpp"

namespace dosetrace::dtw {
namespace {

// The cells to the upper left of, above and to the left of those from row i on.
template <class T>
struct Neighbours {
    Neighbours(T* const (&diagonals)[3], std::int64_t i)
        : diagonal(load(diagonals[0] + i - 1)),
          up(load(diagonals[1] + i - 1)),
          left(load(diagonals[1] + i)) {}

    Vector<T> best() const { return simd::min(simd::min(diagonal, up), left); }

    // Selects the argument that belongs to the cheapest neighbour. A tie goes to the earlier one.
    template <class V>
    V choose(V for_diagonal, V for_up, V for_left) const {
        return left < simd::min(diagonal, up) ? for_left : (up < diagonal ? for_up : for_diagonal);
    }

    Vector<T> diagonal;
    Vector<T> up;
    Vector<T> left;
};

template <class T, std::int64_t fixed_channels>
Neighbours<T> fill(const Wavefront<T>& wave, std::int64_t k, std::int64_t i) {
    const Neighbours<T> near(wave.costs, i);
    Vector<T> cost = near.best();
    const T* a = wave.a + i;
    const T* b = wave.b + (wave.columns - 1 - k + i);
    for (std::int64_t c = 0; c < (fixed_channels ? fixed_channels : wave.channels); ++c) {
        const Vector<T> gap =
            load(a + (c * (wave.rows + margin))) - load(b + (c * (wave.columns + margin)));
        cost = cost + (gap * gap);
    }
    store(wave.costs[2] + i, cost);
    return near;
}

template <class T>
void rotate(T* (&diagonals)[3]) {
    T* oldest = diagonals[0];
    diagonals[0] = diagonals[1];
    diagonals[1] = diagonals[2];
    diagonals[2] = oldest;
}

template <class T>
void store_steps(Step* steps, const Neighbours<T>& near) {
    using Codes = decltype(near.up < near.up);
    using Bytes [[gnu::vector_size(lanes<T>)]] = std::int8_t;
    constexpr auto code = [](Step step) { return Codes{} + static_cast<std::int8_t>(step); };
    const Codes codes = near.choose(code(Step::diagonal), code(Step::up), code(Step::left));
    const Bytes bytes = __builtin_convertvector(codes, Bytes);
    std::memcpy(steps, &bytes, sizeof bytes);
}

template <class T, std::int64_t fixed_channels, bool traced>
void diagonals(Wavefront<T>& state, std::int64_t first, std::int64_t last) {
    Wavefront<T> wave = state;
    for (std::int64_t k = first; k < last; ++k) {
        const Rows rows = rows_of(wave, k);
        const std::int64_t start = traced ? rows.first : rows.first & -lanes<T>;  // aligned
        for (std::int64_t i = start; i < rows.last; i += lanes<T>) {
            const Neighbours<T> near = fill<T, fixed_channels>(wave, k, i);
            if constexpr (traced) store_steps(wave.steps + (i - rows.first), near);
        }
        if constexpr (traced) wave.steps += rows.last - rows.first;
        wave.costs[2][rows.first - 1] = wave.costs[2][rows.last] = infinity<T>;
        if (wave.edge) {
            const std::int64_t j = k - wave.top + 1;
            if (j < wave.columns) wave.costs[2][wave.top - 1] = wave.edge[j];
            if (rows.last == wave.bottom)
                wave.edge[k - rows.last + 1] = wave.costs[2][rows.last - 1];
        }
        rotate(wave.costs);
    }
    state = wave;
}

template <class T>
void sweep_diagonals(Wavefront<T>& wave, std::int64_t first, std::int64_t last) {
    if (wave.steps) {
        diagonals<T, 0, true>(wave, first, last);
    } else if (wave.channels == 1) {
        diagonals<T, 1, false>(wave, first, last);
    } else {
        diagonals<T, 0, false>(wave, first, last);
    }
}

// Row -1 costs nothing, and column -1 is the one from the chunk before.
inline void search_diagonals(OpenWavefront& state) {
    OpenWavefront open = state;
    Wavefront<double>& wave = open.wave;
    for (std::int64_t k = -2; k < wave.rows + wave.columns - 1; ++k) {
        const Rows rows = rows_of(wave, k);
        double* costs = wave.costs[2];
        double* starts = open.starts[2];
        for (std::int64_t i = rows.first; i < rows.last; i += lanes<double>) {
            const Neighbours<double> from(open.starts, i);
            store(starts + i,
                  fill<double, 0>(wave, k, i).choose(from.diagonal, from.up, from.left));
        }
        if (k + 1 >= 0 && k + 1 < wave.rows) {
            costs[k + 1] = open.column_costs[k + 1];
            starts[k + 1] = open.column_starts[k + 1];
        }
        costs[-1] = 0;
        starts[-1] = open.origin + static_cast<double>(k + 2);
        if (const std::int64_t j = k - wave.rows + 1; j >= 0) {
            open.end_costs[j] = costs[wave.rows - 1];
            open.end_starts[j] = starts[wave.rows - 1];
        }
        if (const std::int64_t i = k - wave.columns + 1; i >= 0) {
            open.column_costs[i] = costs[i];
            open.column_starts[i] = starts[i];
        }
        rotate(wave.costs);
        rotate(open.starts);
    }
}

}  // namespace
}  // namespace dosetrace::dtw
