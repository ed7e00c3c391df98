#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <span>
#include <vector>

namespace dosetrace::breath {

// Moves the values that pass to the front without a branch, and gives their number.
template <class Test>
std::size_t partition(std::span<double> values, Test passes) {
    std::size_t count = 0;
    for (double& value : values) {
        const bool passed = passes(value);
        std::swap(value, values[count]);
        count += passed ? 1 : 0;
    }
    return count;
}

// It rounds down to one of the values, of which there must be at least one. On so few of them,
// std::nth_element spends most of its time on mispredicted branches.
inline double quantile_in_place(std::span<double> values, double share) {
    auto rank = static_cast<std::size_t>(share * static_cast<double>(values.size() - 1));
    while (values.size() > 1) {
        const double pivot = values[values.size() / 2];
        std::size_t count = partition(values, [=](double each) { return each < pivot; });
        if (count == 0) {
            count = partition(values, [=](double each) { return !(pivot < each); });
            if (rank < count) return pivot;
        }
        values = rank < count ? values.first(count) : values.subspan(count);
        rank -= rank < count ? 0 : count;
    }
    return values[0];
}

template <class Range, class Field = std::identity>
std::vector<double> column(Range&& items, Field field = {}) {
    std::vector<double> values;
    values.reserve(std::size(items));
    for (const auto& item : items) values.push_back(std::invoke(field, item));
    return values;
}

template <class Range, class Field = std::identity>
double median(Range&& items, Field field = {}) {
    std::vector<double> values = column(std::forward<Range>(items), field);
    return quantile_in_place(values, 0.5);
}

// The median when each value weighs as much as it is large. Of depths, half of the air is moved by
// breaths at least this deep, so any number of ripples among them hardly lowers it.
template <class Range, class Field>
double weighted_median(Range&& items, Field field) {
    std::vector<double> values = column(std::forward<Range>(items), field);
    std::ranges::sort(values);
    // One jolt must not outweigh the rest.
    const double cap = values[values.size() - 1 - (values.size() > 2 ? 1 : 0)];
    double left = 0;
    for (const double value : values) left += std::min(value, cap) / 2;
    for (const double value : values) {
        left -= std::min(value, cap);
        if (left <= 0) return value;
    }
    return cap;
}

}  // namespace dosetrace::breath
