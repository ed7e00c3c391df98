#include "kernels/dtw/matrix.hpp"

#include <cmath>

#include "kernels/dtw/group.hpp"

namespace dosetrace::dtw {
namespace {

// The number of sweeps: the vectors that hold one collection, times the series in the other.
template <class T>
std::int64_t sweep_count(const Collection<T>& in_lanes, const Collection<T>& in_turn) {
    const std::int64_t lanes = active_loops<T>().lanes;
    return (in_lanes.size() + lanes - 1) / lanes * in_turn.size();
}

}  // namespace

template <class T>
void distances(const Comparison<T>& comparison, std::span<double> out) {
    const Collection<T>& queries = comparison.queries;
    const Collection<T>& references = comparison.references;
    const bool same =
        queries.values == references.values && queries.offsets.data() == references.offsets.data();
    const bool swapped = sweep_count(queries, references) < sweep_count(references, queries);
    const Collection<T>& in_lanes = swapped ? queries : references;
    const Collection<T>& in_turn = swapped ? references : queries;
    const std::vector<std::int64_t> members = in_lanes.by_length();
    const std::vector<std::int64_t> turns = in_turn.by_length();
    const std::int64_t lanes = active_loops<T>().lanes;
    const std::int64_t count = sweep_count(in_lanes, in_turn);

    Tasks tasks(count);
    run_in_parallel(
        std::min(comparison.threads, count), comparison.cells(), comparison.poll,
        [&](Progress& progress) {
            Group<T> group(in_lanes, comparison.radius);
            std::int64_t chosen = -1;
            while (const auto task = tasks.take()) {
                const std::int64_t first = *task / in_turn.size() * lanes;
                const std::int64_t last = std::min(first + lanes, in_lanes.size());
                const std::int64_t turn = *task % in_turn.size();
                if (same && turn >= last) continue;
                if (std::exchange(chosen, first) != first) {
                    group.choose(std::span(members).subspan(first, last - first));
                }
                const std::int64_t one = turns[turn];
                const std::span<const T> costs = group.costs(in_turn[one], progress);
                for (std::int64_t i = same ? std::max(first, turn) : first; i < last; ++i) {
                    const double distance = std::sqrt(static_cast<double>(costs[i - first]));
                    if (same || swapped) out[(members[i] * references.size()) + one] = distance;
                    if (!swapped) out[(one * references.size()) + members[i]] = distance;
                }
            }
        });
}

template void distances(const Comparison<float>&, std::span<double>);
template void distances(const Comparison<double>&, std::span<double>);

}  // namespace dosetrace::dtw
