#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <vector>

namespace dosetrace::breath {

// It rounds down to one of the values, of which there must be at least one.
inline double quantile_in_place(std::vector<double>& values, double share) {
    const auto rank = static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
    std::ranges::nth_element(values, values.begin() + rank);
    return values[rank];
}

template <class Range, class Field = std::identity>
std::vector<double> column(Range&& items, Field field = {}) {
    std::vector<double> values;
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
