// Each query takes the references in the order of a lower bound, a vector's worth at a time, until
// the bound passes its kth best. Within a vector, cells that cannot lead below that are dropped.
#include <cmath>

#include "kernels/dtw/envelope.hpp"
#include "kernels/dtw/group.hpp"
#include "kernels/dtw/matrix.hpp"

namespace dosetrace::dtw {
namespace {

// This many queries share each pass over the references' envelopes, which do not fit in cache.
constexpr std::int64_t max_queries_at_once = 8;

// The references and their envelopes, a vector's worth to a block.
template <class T>
class Index {
  public:
    Index(const Collection<T>& references, std::int64_t radius)
        : loops_(active_loops<T>()), order_(references.by_length()) {
        Envelope<T> envelope;
        const std::int64_t lanes = loops_.lanes;
        for (std::int64_t first = 0; first < references.size(); first += lanes) {
            const std::int64_t count = references.length(order_[first]) * references.channels;
            Block& block = blocks_.emplace_back(
                Block{.count = count, .data = simd::Buffer<T>(3 * count * lanes)});
            for (std::int64_t lane = 0; lane < std::min(lanes, references.size() - first); ++lane) {
                envelope.compute(references[order_[first + lane]], radius);
                const Bounded<T> own = envelope.bounded();
                T* to = block.data.data() + lane;
                for (const T* from : {own.values, own.lower, own.upper}) {
                    interleave(from, count, lanes, std::exchange(to, to + (count * lanes)));
                }
            }
        }
    }

    struct Query {
        Series<T> series;
        Envelope<T> envelope;
        std::vector<std::pair<T, std::int64_t>> bounds;  // each with its reference
    };

    void bound(std::span<Query> queries, Progress& progress) const {
        const std::int64_t lanes = loops_.lanes;
        T bounds[margin];
        for (Query& query : queries) query.bounds.clear();
        for (std::int64_t first = 0; first < std::ssize(order_); first += lanes) {
            const Block& block = blocks_[first / lanes];
            const T* data = block.data.data();
            const Bounded<T> many{.values = data,
                                  .lower = data + (block.count * lanes),
                                  .upper = data + (2 * block.count * lanes)};
            for (Query& query : queries) {
                const std::int64_t count =
                    std::min(block.count, query.series.length * query.series.channels);
                loops_.bound(query.envelope.bounded(), many, count, bounds);
                for (std::int64_t i = first;
                     i < std::min<std::int64_t>(first + lanes, std::ssize(order_)); ++i) {
                    query.bounds.emplace_back(bounds[i - first], order_[i]);
                }
                progress.count(2 * (count + margin) * lanes);
            }
        }
    }

  private:
    struct Block {
        std::int64_t count;  // of values in its shortest series, to which the others are cut
        simd::Buffer<T> data;
    };

    const Loops<T>& loops_;
    std::vector<std::int64_t> order_;
    std::vector<Block> blocks_;
};

using Found = std::vector<std::pair<double, std::int64_t>>;

// A bound is summed in another order than a cost, so it has to pass it by more than `rounding`.
template <class T>
Found search(typename Index<T>::Query& query, Group<T>& group, std::int64_t k, double rounding,
             Progress& progress) {
    std::ranges::sort(query.bounds, {}, [](const auto& each) { return each.first; });
    Found found;  // a heap, with the worst in front
    T limit = unreachable<T>;
    std::vector<std::int64_t> members;
    for (auto next = query.bounds.begin(); next != query.bounds.end() && next->first <= limit;) {
        members.clear();
        for (; next != query.bounds.end() && std::ssize(members) < active_loops<T>().lanes;
             ++next) {
            members.push_back(next->second);
        }
        group.choose(members);
        const auto costs = group.costs(query.series, query.envelope.bounded(), limit, progress);
        for (std::size_t i = 0; i < members.size(); ++i) {
            found.emplace_back(std::sqrt(static_cast<double>(costs[i])), members[i]);
            std::ranges::push_heap(found);
            if (std::ssize(found) <= k) continue;
            std::ranges::pop_heap(found);
            found.pop_back();
        }
        if (std::ssize(found) == k) {
            limit = static_cast<T>(found.front().first * found.front().first * (1 + rounding));
        }
    }
    std::ranges::sort_heap(found);
    return found;
}

template <class T>
std::pair<std::int64_t, std::int64_t> length_range(const Collection<T>& all) {
    const std::vector<std::int64_t> order = all.by_length();
    return {all.length(order.front()), all.length(order.back())};
}

}  // namespace

template <class T>
void nearest(const Comparison<T>& comparison, std::int64_t k, std::span<std::int64_t> indices,
             std::span<double> distances) {
    const Collection<T>& queries = comparison.queries;
    if (queries.size() == 0) return;
    const auto [shortest, longest] = length_range(queries);
    const auto [min_length, max_length] = length_range(comparison.references);
    const std::int64_t reach =
        comparison.radius + std::max(longest - min_length, max_length - shortest);
    const double rounding = 4 * std::numeric_limits<T>::epsilon() *
                            static_cast<double>((longest + max_length) * queries.channels);
    const Index<T> index(comparison.references, reach);

    const std::int64_t threads = std::min(comparison.threads, queries.size());
    const std::int64_t at_once = std::min(max_queries_at_once, queries.size() / threads);
    Tasks tasks((queries.size() + at_once - 1) / at_once);
    run_in_parallel(threads, comparison.cells(), comparison.poll, [&](Progress& progress) {
        Group<T> group(comparison.references, comparison.radius);
        std::vector<typename Index<T>::Query> batch;
        while (const auto task = tasks.take()) {
            const std::int64_t first = *task * at_once;
            batch.resize(std::min(at_once, queries.size() - first));
            for (std::int64_t i = 0; i < std::ssize(batch); ++i) {
                batch[i].series = queries[first + i];
                batch[i].envelope.compute(batch[i].series, reach);
            }
            index.bound(batch, progress);
            std::int64_t at = first * k;
            for (auto& query : batch) {
                for (const auto& [distance, reference] :
                     search(query, group, k, rounding, progress)) {
                    distances[at] = distance;
                    indices[at++] = reference;
                }
            }
        }
    });
}

template void nearest(const Comparison<float>&, std::int64_t, std::span<std::int64_t>,
                      std::span<double>);
template void nearest(const Comparison<double>&, std::int64_t, std::span<std::int64_t>,
                      std::span<double>);

}  // namespace dosetrace::dtw
