// Vectors of either precision. Include this from loops.cpp only, for the reason in simd/vector.hpp.
#pragma once

#include "simd/vector.hpp"

namespace dosetrace::dtw {
namespace {

using simd::load;
using simd::store;

template <class T>
using Vector = decltype(load(static_cast<const T*>(nullptr)));

template <class T>
constexpr std::int64_t lanes = simd::vector_bytes / sizeof(T);

template <class T>
constexpr T infinity = __builtin_inff();

template <class T>
Vector<T> broadcast(T value) {
    return value - Vector<T>{};
}

template <class Mask>
bool any(Mask mask) {
    const auto wide = __builtin_bit_cast(simd::Mask, mask);
    return simd::bits(sizeof mask[0] == sizeof wide[0] ? wide : wide | (wide << 32)) != 0;
}

}  // namespace
}  // namespace dosetrace::dtw
