// Included first, this gives glibc the integer types of macOS, where int64_t is long long while
// ptrdiff_t is long. A std::min that mixes the two then fails to compile here as it would there.
#pragma once

#define _BITS_STDINT_INTN_H 1
#define _BITS_STDINT_UINTN_H 1

using int8_t = signed char;
using int16_t = short;
using int32_t = int;
using int64_t = long long;
using uint8_t = unsigned char;
using uint16_t = unsigned short;
using uint32_t = unsigned;
using uint64_t = unsigned long long;
