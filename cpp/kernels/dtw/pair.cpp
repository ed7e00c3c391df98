#include "kernels/dtw/pair.hpp"

#include <memory>

namespace dosetrace::dtw {
namespace {

// However short a diagonal is, it takes as long as this many cells.
constexpr std::int64_t diagonal_cells = 64;

// Diagonals of this many bytes, with their samples, stay in the first-level cache.
constexpr std::int64_t tile_bytes = 3072;

template <class T>
std::int64_t longest_diagonal(const Wavefront<T>& wave) {
    return std::min(
        {wave.bottom - wave.top, wave.columns, (wave.band.below + wave.band.above) / 2});
}

// Fills the current tile, and returns the cost of its last cell.
template <class T>
T run(Wavefront<T>& wave, Progress& progress) {
    const std::int64_t left = std::max<std::int64_t>(wave.top - wave.band.below, 0);
    const std::int64_t last =
        wave.bottom - 1 + std::min(wave.bottom + wave.band.above, wave.columns);
    const std::int64_t each = (longest_diagonal(wave) + diagonal_cells) * wave.channels;
    const std::int64_t stride = 1 + (Progress::cells_per_poll / each);
    for (T* costs : wave.costs)
        std::fill(costs + wave.top - 1, costs + wave.bottom, unreachable<T>);
    if (wave.top == 0) {
        wave.costs[0][-1] = 0;
    } else {
        if (left > 0) wave.costs[0][wave.top - 1] = wave.edge[left - 1];
        wave.costs[1][wave.top - 1] = wave.edge[left];
    }
    for (std::int64_t k = wave.top + left; k < last; k += stride) {
        active_loops<T>().wave(wave, k, std::min(k + stride, last));
        progress.count(each * std::min(stride, last - k));
    }
    return wave.costs[1][wave.bottom - 1];
}

}  // namespace

template <class T>
Wavefront<T> WavefrontStore<T>::wave(const Series<T>& a, const Series<T>& b, Band band) {
    const std::int64_t rows = a.length + margin;
    const std::int64_t columns = b.length + margin;
    const std::int64_t diagonal = ((rows / margin) + 2) * margin;
    values_.resize((3 * diagonal) + (a.channels * (rows + columns)));
    T* costs = values_.data();
    T* a_planes = costs + (3 * diagonal);
    T* b_planes = a_planes + (a.channels * rows);
    for (std::int64_t c = 0; c < a.channels; ++c) {
        for (std::int64_t i = 0; i < a.length; ++i) {
            a_planes[(c * rows) + i] = a.values[(i * a.channels) + c];
        }
        for (std::int64_t j = 0; j < b.length; ++j) {
            b_planes[(c * columns) + b.length - 1 - j] = b.values[(j * a.channels) + c];
        }
    }
    costs += margin;
    return {.channels = a.channels,
            .rows = a.length,
            .columns = b.length,
            .band = band,
            .a = a_planes,
            .b = b_planes,
            .costs = {costs, costs + diagonal, costs + (2 * diagonal)},
            .top = 0,
            .bottom = a.length,
            .edge = nullptr,
            .steps = nullptr};
}

template <class T>
T cost(const Series<T>& a, const Series<T>& b, std::int64_t radius, WavefrontStore<T>& store,
       Progress& progress) {
    if (a.length > b.length) return cost(b, a, radius, store, progress);
    Wavefront<T> wave = store.wave(a, b, band_for(a.length, b.length, radius));
    constexpr std::int64_t tile = tile_bytes / sizeof(T);
    if (2 * longest_diagonal(wave) < 3 * tile) return run(wave, progress);
    std::vector<T> edge(b.length, unreachable<T>);
    wave.edge = edge.data();
    for (; wave.top < wave.rows; wave.top += tile) {
        wave.bottom = std::min(wave.top + tile, wave.rows);
        run(wave, progress);
    }
    return edge.back();
}

template <class T>
Path<T> path(const Series<T>& a, const Series<T>& b, std::int64_t radius, Progress& progress) {
    WavefrontStore<T> store;
    Wavefront<T> wave = store.wave(a, b, band_for(a.length, b.length, radius));
    std::vector<std::int64_t> row_zero(a.length + b.length - 1);  // where it would be in `steps`
    std::int64_t cells = 0;
    for (std::int64_t k = 0; k < std::ssize(row_zero); ++k) {
        const Rows rows = rows_of(wave, k);
        row_zero[k] = cells - rows.first;
        cells += rows.last - rows.first;
    }
    const std::unique_ptr<Step[]> steps(new Step[cells + margin]);
    wave.steps = steps.get();

    Path<T> result{.cost = run(wave, progress), .pairs = {}};
    for (std::int64_t i = a.length - 1, j = b.length - 1; i >= 0 && j >= 0;) {
        result.pairs.insert(result.pairs.end(), {j, i});
        const Step step = steps[row_zero[i + j] + i];
        i -= step == Step::left ? 0 : 1;
        j -= step == Step::up ? 0 : 1;
    }
    std::ranges::reverse(result.pairs);
    return result;
}

template class WavefrontStore<float>;
template class WavefrontStore<double>;
template float cost(const Series<float>&, const Series<float>&, std::int64_t,
                    WavefrontStore<float>&, Progress&);
template double cost(const Series<double>&, const Series<double>&, std::int64_t,
                     WavefrontStore<double>&, Progress&);
template Path<float> path(const Series<float>&, const Series<float>&, std::int64_t, Progress&);
template Path<double> path(const Series<double>&, const Series<double>&, std::int64_t, Progress&);

}  // namespace dosetrace::dtw
