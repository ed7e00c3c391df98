// A cell takes a subtraction, two minima and a multiply-add. Those four bound the strips, which
// serve many pairs. The diagonals, which serve one, are bound by their five loads, three of them
// unaligned.
#include "kernels/dtw/loops.hpp"

#include "kernels/dtw/diagonals.hpp"
#include "kernels/dtw/strips.hpp"

namespace dosetrace::dtw {
namespace {

template <class V>
V excess(V value, V lower, V upper) {
    const V gap = value - simd::min(simd::max(value, lower), upper);
    return gap * gap;
}

template <class T>
void bound(const Bounded<T>& one, const Bounded<T>& many, std::int64_t count, T* bounds) {
    Vector<T> of_one{};
    Vector<T> of_many{};
    for (std::int64_t i = 0; i < count; ++i) {
        const std::int64_t at = i * lanes<T>;
        of_one += excess(broadcast(one.values[i]), load(many.lower + at), load(many.upper + at));
        of_many += excess(load(many.values + at), broadcast(one.lower[i]), broadcast(one.upper[i]));
    }
    store(bounds, simd::max(of_one, of_many));
}

template <class T>
void allow(const Sweep<T>& sweep, const Bounded<T>& a, std::int64_t bounded, T limit,
           T* allowance) {
    Vector<T> left = broadcast(limit);
    for (std::int64_t j = sweep.columns - 1; j >= 0; --j) {
        store(allowance + (j * lanes<T>), left);
        for (std::int64_t i = j * sweep.channels; j < bounded && i < (j + 1) * sweep.channels;
             ++i) {
            left -= excess(load(sweep.b + (i * lanes<T>)), broadcast(a.lower[i]),
                           broadcast(a.upper[i]));
        }
    }
}

template <class T>
constexpr Loops<T> loops_of{.lanes = lanes<T>,
                            .sweep = sweep_rows<T>,
                            .wave = sweep_diagonals<T>,
                            .bound = bound<T>,
                            .allow = allow<T>};

constexpr AllLoops loops{
    .floats = loops_of<float>, .doubles = loops_of<double>, .search = search_diagonals};

}  // namespace

const AllLoops& AllLoops::for_target(simd::Compiled) { return loops; }

}  // namespace dosetrace::dtw
