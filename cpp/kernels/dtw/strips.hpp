// Many pairs at once, one to a lane. A strip of rows stays in registers, each a column behind the
// one above, so that the cells of one step do not wait for each other and only the strip's last row
// goes to memory. Include this from loops.cpp only.
#pragma once

#include "kernels/dtw/lanes.hpp"
#include "kernels/dtw/loops.hpp"

namespace dosetrace::dtw {
namespace {

// A row takes three registers.
constexpr std::int64_t strip_rows = simd::vector_bytes == 64 ? 6 : 4;
static_assert(2 * strip_rows <= margin);

// `fixed_channels` is 0 if their number is not known.
template <class T, std::int64_t rows, std::int64_t fixed_channels>
class Strip {
  public:
    explicit Strip(const Sweep<T>& sweep)
        : sweep_(sweep), a_(sweep.a + (sweep.next_row * channels())) {}

    [[gnu::always_inline]] void run() {
        const std::int64_t top = sweep_.next_row;
        const std::int64_t first = simd::max(top - sweep_.widest.below, sweep_.first_column);
        const std::int64_t last =
            simd::min(top + rows + sweep_.widest.above, sweep_.columns) + rows - 1;
        for (std::int64_t r = 0; r < rows; ++r) {
            left_[r] = diagonal_[r] = broadcast(infinity<T>);
            first_values_[r] = broadcast(a_[r * channels()]);
        }
        diagonal_[0] = load(sweep_.row + ((first - 1) * lanes<T>));
        store(sweep_.row + ((first - rows) * lanes<T>), broadcast(infinity<T>));

        const std::int64_t inside = simd::min(top - sweep_.narrowest.below + (2 * rows) - 2, last);
        const std::int64_t outside = simd::min(top + sweep_.narrowest.above + 1, last);
        std::int64_t j = first;
        for (; j < inside; ++j) step<true>(j);
#pragma GCC unroll 2
        for (; j < outside; ++j) step<false>(j);
        for (; j < last; ++j) step<true>(j);
    }

  private:
    std::int64_t channels() const { return fixed_channels ? fixed_channels : sweep_.channels; }

    // Row r is at column j - r.
    template <bool masked>
    [[gnu::always_inline]] void step(std::int64_t j) {
        const std::int64_t stride = channels() * lanes<T>;
        const T* b = sweep_.b + (j * stride);
#pragma GCC unroll 8
        for (std::int64_t r = rows - 1; r >= 0; --r) {
            const Vector<T> up = r > 0 ? left_[r - 1] : load(sweep_.row + (j * lanes<T>));
            const Vector<T> gap = first_values_[r] - load(b - (r * stride));
            left_[r] = simd::min(simd::min(diagonal_[r], up), left_[r]) + (gap * gap);
            diagonal_[r] = up;
        }
        for (std::int64_t channel = 1; channel < channels(); ++channel) {
#pragma GCC unroll 8
            for (std::int64_t r = 0; r < rows; ++r) {
                const Vector<T> gap =
                    a_[(r * channels()) + channel] - load(b - (r * stride) + (channel * lanes<T>));
                left_[r] = left_[r] + (gap * gap);
            }
        }
        if constexpr (masked) {
            const T* band_mask = sweep_.band_mask + ((j - sweep_.next_row) * lanes<T>);
#pragma GCC unroll 8
            for (std::int64_t r = 0; r < rows; ++r)
                left_[r] += load(band_mask - (2 * r * lanes<T>));
        }
        store(sweep_.row + ((j - rows + 1) * lanes<T>), left_[rows - 1]);
    }

    Sweep<T> sweep_;  // a copy, which no store can alias
    const T* a_;
    Vector<T> first_values_[rows];
    Vector<T> left_[rows];
    Vector<T> diagonal_[rows];
};

// Prunes the leading columns of the latest row in which every lane is over its allowance.
template <class T>
void prune(Sweep<T>& sweep) {
    const std::int64_t last = simd::min(sweep.next_row + sweep.widest.above, sweep.columns);
    std::int64_t j = simd::max(sweep.next_row - 1 - sweep.widest.below, sweep.first_column);
    while (j < last &&
           !any(load(sweep.row + (j * lanes<T>)) <= load(sweep.allowance + (j * lanes<T>)))) {
        ++j;
    }
    sweep.first_column = j < last ? j : sweep.columns;
}

template <class T, std::int64_t rows, std::int64_t fixed_channels>
void strips(Sweep<T>& sweep, std::int64_t until) {
    while (sweep.next_row + rows <= until && sweep.first_column < sweep.columns) {
        Strip<T, rows, fixed_channels>(sweep).run();
        sweep.next_row += rows;
        if (sweep.allowance) prune(sweep);
    }
    if constexpr (rows > 1) strips<T, rows / 2, fixed_channels>(sweep, until);
}

template <class T>
void sweep_rows(Sweep<T>& sweep, std::int64_t rows) {
    if (sweep.channels == 1) {
        strips<T, strip_rows, 1>(sweep, rows);
    } else {
        strips<T, strip_rows, 0>(sweep, rows);
    }
}

}  // namespace
}  // namespace dosetrace::dtw
