#include "check.hpp"
#include "kernels/dtw/matrix.hpp"
#include "kernels/dtw/search.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_dtw {
namespace {

template <class T>
double plain_cost(const dtw::Series<T>& a, const dtw::Series<T>& b, std::int64_t radius) {
    const std::int64_t below = radius + std::max<std::int64_t>(a.length - b.length, 0);
    const std::int64_t above = radius + std::max<std::int64_t>(b.length - a.length, 0);
    Values last(b.length + 1, INFINITY);
    last[0] = 0;
    for (std::int64_t i = 0; i < a.length; ++i) {
        Values row(b.length + 1, INFINITY);
        for (std::int64_t j = std::max<std::int64_t>(i - below, 0); j < b.length && j <= i + above;
             ++j) {
            row[j + 1] = std::min({row[j], last[j], last[j + 1]});
            for (std::int64_t c = 0; c < a.channels; ++c) {
                const double gap = a.values[(i * a.channels) + c] - b.values[(j * a.channels) + c];
                row[j + 1] += gap * gap;
            }
        }
        last = row;
    }
    return last.back();
}

template <class T>
void check_pair(std::int64_t rows, std::int64_t columns, std::int64_t channels,
                std::int64_t radius) {
    const auto first = tabulate<T>(rows * channels, [](double i) { return std::sin(i * i); });
    const auto second = tabulate<T>(columns * channels, [](double i) { return std::cos(i); });
    const dtw::Series<T> a{.values = first.data(), .length = rows, .channels = channels};
    const dtw::Series<T> b{.values = second.data(), .length = columns, .channels = channels};
    dtw::WavefrontStore<T> store;
    dtw::Progress progress([] {});
    const double expected = plain_cost(a, b, radius);
    check_near(dtw::cost(a, b, radius, store, progress), expected, 1e-4 * expected);
    const dtw::Path<T> path = dtw::path(a, b, radius, progress);
    check_near(path.cost, expected, 1e-4 * expected);
    check(path.pairs.front() == 0 && path.pairs.back() == columns - 1);
}

TEST(pairs_match_the_recurrence) {
    for (const std::int64_t radius : {std::int64_t{0}, std::int64_t{5}, dtw::no_band}) {
        for (const std::int64_t rows : {1, 9, 70}) {
            for (const std::int64_t columns : {1, 16, 133}) {
                check_pair<double>(rows, columns, 1, radius);
                check_pair<float>(rows, columns, 3, radius);
            }
        }
    }
}

// Series of `shortest` samples or up to `spread` more.
template <class T>
struct Set {
    Set(std::int64_t count, std::int64_t shortest, std::int64_t spread, std::int64_t width)
        : channels(width) {
        for (std::int64_t i = 0; i < count; ++i) {
            offsets.push_back(offsets.back() + shortest + (i * 7 % (spread + 1)));
        }
        values = tabulate<T>(offsets.back() * channels, [&](double i) {
            return std::sin(i * i / static_cast<double>(count));
        });
    }

    dtw::Collection<T> collection() const {
        return {.values = values.data(), .offsets = offsets, .channels = channels};
    }

    std::int64_t channels;
    std::vector<std::int64_t> offsets{0};
    std::vector<T> values;
};

template <class T>
void check_sets(const Set<T>& queries, const Set<T>& references, std::int64_t radius,
                std::int64_t threads) {
    const dtw::Comparison<T> job{.queries = queries.collection(),
                                 .references = references.collection(),
                                 .radius = radius,
                                 .threads = threads,
                                 .poll = [] {}};
    // With fewer cells, no thread would start.
    check(threads == 1 || job.cells() > 2e6);
    constexpr std::int64_t k = 3;
    const std::int64_t rows = job.queries.size();
    const std::int64_t columns = job.references.size();
    Values matrix(rows * columns, missing), nearest_distances(rows * k);
    std::vector<std::int64_t> indices(rows * k);
    dtw::distances(job, std::span(matrix));
    dtw::nearest(job, k, std::span(indices), std::span(nearest_distances));
    for (std::int64_t i = 0; i < rows; ++i) {
        const std::span<double> row(&matrix[i * columns], columns);
        const std::int64_t j = i * 5 % columns;
        check_near(row[j], std::sqrt(plain_cost(job.queries[i], job.references[j], radius)), 1e-3);
        check_near(row[indices[i * k]], nearest_distances[i * k], 1e-3);
        check(std::ranges::none_of(row, [](double value) { return std::isnan(value); }));
        std::ranges::sort(row);
        for (std::int64_t rank = 0; rank < k; ++rank)
            check_near(nearest_distances[(i * k) + rank], row[rank], 1e-3);
    }
}

TEST(matrices_and_neighbours_match_the_recurrence) {
    check_sets(Set<double>(5, 1, 30, 1), Set<double>(19, 3, 20, 1), dtw::no_band, 1);
    check_sets(Set<float>(3, 25, 0, 3), Set<float>(35, 25, 0, 3), 4, 1);
    check_sets(Set<double>(1, 90, 0, 2), Set<double>(3, 70, 9, 2), 0, 1);
}

TEST(threads_share_matrices_and_neighbours) {
    const Set<float> set(70, 20, 3, 1);
    check_sets(set, set, dtw::no_band, 4);
    check_sets(Set<double>(2, 60, 0, 1), Set<double>(300, 60, 0, 1), dtw::no_band, 4);
}

TEST(an_exception_stops_all_threads) {
    struct Interrupt : std::exception {};
    bool caught = false;
    try {
        dtw::run_in_parallel(
            4, 1e9, [] { throw Interrupt(); },
            [](dtw::Progress& progress) {
                for (;;) progress.count(dtw::Progress::cells_per_poll);
            });
    } catch (const Interrupt&) {
        caught = true;
    }
    check(caught);
}

TEST(search_finds_a_template_on_both_sides_of_a_gap) {
    const Values pattern = tabulate(21, [](double i) { return 5 + i; });
    Values stream = noise(1500);
    std::ranges::copy(pattern, &stream[60]);
    stream[700] = missing;
    std::ranges::copy(pattern, &stream[1479]);
    dtw::Search search({.values = pattern.data(), .length = 21, .channels = 1}, 0.5);
    std::vector<dtw::Match> found;
    in_chunks(stream, 1, [&](std::span<const double> chunk) {
        if (!chunk.empty()) search.push(chunk, found);
    });
    search.interrupt(found);
    check(found.size() == 2 && found[0].start == 60 && found[1].stop == 1500);
}

}  // namespace
}  // namespace dosetrace::tests::of_dtw
