// Storage for hot loops.
#pragma once

#include <cstdint>
#include <vector>

namespace dosetrace::simd {

// A zero-initialised array that is aligned to a cache line and padded to a whole number of them.
template <class T>
class Buffer {
  public:
    explicit Buffer(std::int64_t count = 0) { resize(count); }

    void resize(std::int64_t count) { lines_.resize((count + per_line - 1) / per_line); }

    T* data() { return reinterpret_cast<T*>(lines_.data()); }
    const T* data() const { return reinterpret_cast<const T*>(lines_.data()); }
    T& operator[](std::int64_t i) { return data()[i]; }
    T operator[](std::int64_t i) const { return data()[i]; }

  private:
    static constexpr std::int64_t per_line = 64 / sizeof(T);
    struct alignas(64) Line {
        T values[per_line];
    };
    std::vector<Line> lines_;
};

}  // namespace dosetrace::simd
