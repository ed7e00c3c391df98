// One series against one other.
#pragma once

#include "kernels/dtw/series.hpp"
#include "kernels/dtw/work.hpp"
#include "simd/buffer.hpp"

namespace dosetrace::dtw {

// The memory of a wave, which may be used for one pair after another.
template <class T>
class WavefrontStore {
  public:
    Wavefront<T> wave(const Series<T>& a, const Series<T>& b, Band band);

  private:
    simd::Buffer<T> values_;
};

// The minimum sum of squared differences along a path.
template <class T>
T cost(const Series<T>& a, const Series<T>& b, std::int64_t radius, WavefrontStore<T>& store,
       Progress& progress);

template <class T>
struct Path {
    T cost;
    std::vector<std::int64_t> pairs;  // i and j in turn, from the start
};

// Takes a byte for each cell in the band.
template <class T>
Path<T> path(const Series<T>& a, const Series<T>& b, std::int64_t radius, Progress& progress);

}  // namespace dosetrace::dtw
