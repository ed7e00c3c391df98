// One series against as many others as a vector has lanes.
#pragma once

#include "kernels/dtw/pair.hpp"
#include "simd/buffer.hpp"

namespace dosetrace::dtw {

// Writes `count` values to every `lanes`th place.
template <class T>
void interleave(const T* values, std::int64_t count, std::int64_t lanes, T* lane) {
    for (std::int64_t i = 0; i < count; ++i) lane[i * lanes] = values[i];
}

template <class T>
class Group {
  public:
    Group(const Collection<T>& all, std::int64_t radius);

    // Chooses the series in the lanes: at least one, and at most one for each lane.
    void choose(std::span<const std::int64_t> members);

    // Each member's cost against `a`. The span is valid until the next call.
    std::span<const T> costs(const Series<T>& a, Progress& progress);

    // Each member's cost with early abandoning: a cost over `limit` is only known to exceed it.
    std::span<const T> costs(const Series<T>& a, const Bounded<T>& envelope, T limit,
                             Progress& progress);

  private:
    Sweep<T> sweep_for(const Series<T>& a);
    void build_band_mask(std::int64_t rows, Band widest);
    std::span<const T> finish(Sweep<T>& sweep, std::int64_t rows, Progress& progress);
    std::span<const T> one_by_one(const Series<T>& a, Progress& progress);

    const Loops<T>& loops_;
    Collection<T> all_;
    std::int64_t radius_;
    std::vector<std::int64_t> members_;
    std::vector<std::int64_t> lengths_;  // by lane; spare lanes repeat the last member
    std::int64_t shortest_ = 0;
    std::int64_t longest_ = 0;
    bool pairwise_ = false;
    std::int64_t masked_rows_ = 0;
    simd::Buffer<T> b_, band_mask_, row_, allowance_;
    WavefrontStore<T> store_;
    std::vector<T> costs_;
};

}  // namespace dosetrace::dtw
