#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

namespace dosetrace::breath {

// Of an even number of values, the lower of the middle two. There must be at least one.
inline double median_in_place(std::vector<double>& values) {
    const auto middle = values.begin() + ((std::ssize(values) - 1) / 2);
    std::ranges::nth_element(values, middle);
    return *middle;
}

template <class Range>
double median(const Range& values) {
    std::vector<double> copy(std::begin(values), std::end(values));
    return median_in_place(copy);
}

}  // namespace dosetrace::breath
