// Every series of one collection against every series of another.
#pragma once

#include "kernels/dtw/series.hpp"
#include "kernels/dtw/work.hpp"

namespace dosetrace::dtw {

template <class T>
struct Comparison {
    Collection<T> queries;
    Collection<T> references;
    std::int64_t radius;
    std::int64_t threads;
    Poll poll;

    // An estimate of the number of cells, before any pruning.
    double cells() const {
        const auto width = std::min(
            static_cast<double>(references.samples()),
            static_cast<double>(references.size()) * 2 * (static_cast<double>(radius) + margin));
        return width * static_cast<double>(queries.samples() * queries.channels);
    }
};

// Fills [query][reference]. If the two are the same collection, each pair is done once.
template <class T>
void distances(const Comparison<T>& comparison, std::span<double> out);

// Fills [query][rank] for the nearest k, with ties in the references' order.
template <class T>
void nearest(const Comparison<T>& comparison, std::int64_t k, std::span<std::int64_t> indices,
             std::span<double> distances);

}  // namespace dosetrace::dtw
