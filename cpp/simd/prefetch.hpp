// Software prefetching. A loop that works in the cache prefetches a little of the next input in
// each iteration, because requesting all of it at once would stall the loop.
#pragma once

#include <cstdint>

namespace dosetrace::simd {

constexpr std::int64_t cache_line = 64;

// The range that is left to prefetch. It is never read, so it may be empty or already freed.
struct Prefetch {
    const char* at = nullptr;
    const char* end = nullptr;
    std::int64_t step = cache_line;  // bytes an iteration, up to two lines
};

}  // namespace dosetrace::simd
