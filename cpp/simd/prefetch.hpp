// Reading memory while the processor computes. A loop that works in the cache asks for a little of
// the next input in each round; asking for all at once would stall it.
#pragma once

#include <cstdint>

namespace dosetrace::simd {

constexpr std::int64_t cache_line = 64;

// What is left to fetch. It is never read, so it may be empty or gone.
struct Upcoming {
    const char* at = nullptr;
    const char* end = nullptr;
    std::int64_t step = cache_line;  // bytes a round, up to two lines
};

}  // namespace dosetrace::simd
