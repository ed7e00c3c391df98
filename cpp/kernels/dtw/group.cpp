#include "kernels/dtw/group.hpp"

namespace dosetrace::dtw {
namespace {

// With under this share of the lanes' samples in use, the pairs are quicker one by one.
constexpr double min_occupancy = 0.3;

}  // namespace

template <class T>
Group<T>::Group(const Collection<T>& all, std::int64_t radius)
    : loops_(active_loops<T>()), all_(all), radius_(radius), lengths_(loops_.lanes) {}

template <class T>
void Group<T>::choose(std::span<const std::int64_t> members) {
    members_.assign(members.begin(), members.end());
    costs_.resize(members.size());
    const std::int64_t lanes = loops_.lanes;
    const auto in_lane = [&](std::int64_t lane) {
        return all_[members[std::min<std::int64_t>(lane, std::ssize(members) - 1)]];
    };
    std::int64_t used = 0;
    for (std::int64_t lane = 0; lane < lanes; ++lane) {
        const std::int64_t length = in_lane(lane).length;
        if (std::exchange(lengths_[lane], length) != length) masked_rows_ = 0;
        used += lane < std::ssize(members) ? length : 0;
    }
    shortest_ = std::ranges::min(lengths_);
    longest_ = std::ranges::max(lengths_);
    pairwise_ = static_cast<double>(used) < min_occupancy * static_cast<double>(lanes * longest_);
    if (pairwise_) return;

    const std::int64_t stride = all_.channels * lanes;
    b_.resize((longest_ + (2 * margin)) * stride);
    row_.resize((longest_ + (2 * margin)) * lanes);
    for (std::int64_t lane = 0; lane < lanes; ++lane) {
        interleave(in_lane(lane).values, lengths_[lane] * all_.channels, lanes,
                   b_.data() + (margin * stride) + lane);
    }
}

template <class T>
std::span<const T> Group<T>::costs(const Series<T>& a, Progress& progress) {
    if (pairwise_) return one_by_one(a, progress);
    Sweep<T> sweep = sweep_for(a);
    return finish(sweep, a.length, progress);
}

template <class T>
std::span<const T> Group<T>::costs(const Series<T>& a, const Bounded<T>& envelope, T limit,
                                   Progress& progress) {
    if (pairwise_) return one_by_one(a, progress);
    Sweep<T> sweep = sweep_for(a);
    allowance_.resize(longest_ * loops_.lanes);
    loops_.allow(sweep, envelope, std::min(a.length, shortest_), limit, allowance_.data());
    sweep.allowance = allowance_.data();
    return finish(sweep, a.length, progress);
}

template <class T>
Sweep<T> Group<T>::sweep_for(const Series<T>& a) {
    const std::int64_t lanes = loops_.lanes;
    const std::int64_t radius = radius_ + 1 < std::min(a.length, longest_) ? radius_ : no_band;
    const Band short_band = band_for(a.length, shortest_, radius);
    const Band long_band = band_for(a.length, longest_, radius);
    const Band widest{.below = short_band.below, .above = long_band.above};
    if (radius != no_band) build_band_mask(a.length, widest);

    T* row = row_.data() + (margin * lanes);
    std::fill_n(row_.data(), (longest_ + (2 * margin)) * lanes, unreachable<T>);
    std::fill_n(row - lanes, lanes, 0);
    return {.channels = a.channels,
            .columns = longest_,
            .widest = widest,
            .narrowest = {.below = long_band.below, .above = short_band.above},
            .a = a.values,
            .b = b_.data() + (margin * a.channels * lanes),
            .band_mask =
                radius == no_band ? nullptr : band_mask_.data() + ((widest.below + margin) * lanes),
            .row = row,
            .allowance = nullptr,
            .next_row = 0,
            .first_column = 0};
}

template <class T>
void Group<T>::build_band_mask(std::int64_t rows, Band widest) {
    if (std::exchange(masked_rows_, rows) == rows) return;
    const std::int64_t lanes = loops_.lanes;
    const std::int64_t count = widest.below + widest.above + 1 + (2 * margin);
    band_mask_.resize(count * lanes);
    for (std::int64_t lane = 0; lane < lanes; ++lane) {
        const Band band = band_for(rows, lengths_[lane], radius_);
        for (std::int64_t i = 0; i < count; ++i) {
            const std::int64_t offset = i - margin - widest.below;
            band_mask_[(i * lanes) + lane] =
                offset < -band.below || offset > band.above ? unreachable<T> : 0;
        }
    }
}

template <class T>
std::span<const T> Group<T>::finish(Sweep<T>& sweep, std::int64_t rows, Progress& progress) {
    const std::int64_t width = std::min(longest_, sweep.widest.below + sweep.widest.above);
    const std::int64_t each = (width + margin) * sweep.channels * loops_.lanes;
    const std::int64_t stride = margin + (Progress::cells_per_poll / each);
    while (sweep.next_row < rows && sweep.first_column < longest_) {
        const std::int64_t before = sweep.next_row;
        loops_.sweep(sweep, std::min(before + stride, rows));
        progress.count(each * (sweep.next_row - before));
    }
    for (std::int64_t lane = 0; lane < std::ssize(costs_); ++lane) {
        const std::int64_t j = lengths_[lane] - 1;
        costs_[lane] =
            j < sweep.first_column ? unreachable<T> : sweep.row[(j * loops_.lanes) + lane];
    }
    return costs_;
}

template <class T>
std::span<const T> Group<T>::one_by_one(const Series<T>& a, Progress& progress) {
    for (std::size_t i = 0; i < members_.size(); ++i) {
        costs_[i] = cost(a, all_[members_[i]], radius_, store_, progress);
    }
    return costs_;
}

template class Group<float>;
template class Group<double>;

}  // namespace dosetrace::dtw
