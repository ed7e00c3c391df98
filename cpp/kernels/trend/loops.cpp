// Layout: consecutive samples across the lanes. For four lanes, with z a delay of one sample,
//     1 / (1 - k z) = (1 + k z) (1 + k^2 z^2) / (1 - k^4 z^4),
// so a recursion is two shifted multiply-adds and one that depends on the vector before. All three
// of a MACD run in one pass, bound by the throughput of multiply-adds and shuffles.
#include "kernels/trend/loops.hpp"

#include "simd/vector.hpp"

namespace dosetrace::trend {
namespace {

using simd::broadcast;
using simd::delayed;
using simd::Doubles;
using simd::load;
using simd::store;

constexpr std::int64_t lanes = simd::lanes;
constexpr int stages = __builtin_ctz(lanes);
static_assert(step % lanes == 0);
constexpr std::int64_t prefetch_distance = 512;

// A histogram nearer to zero than this has no sign: it is what underflow leaves of a flat input.
constexpr double dead_band = 1e-150;

// y[n] = decay * y[n - 1] + input[n]
class Recursion {
  public:
    Recursion(double decay, const Memory& memory) {
        for (int stage = 0; stage <= stages; ++stage, decay *= decay) {
            powers_[stage] = broadcast(decay);
            before_[stage] = load(memory[stage]);
        }
    }

    // `earlier` is the input one sample back, which a load gives more cheaply than a shuffle.
    Doubles next(Doubles input, Doubles earlier) { return from<1>(input + (powers_[0] * earlier)); }

    bool finite() const { return simd::bits(~simd::is_finite(before_[stages])) == 0; }

    void save(Memory& memory) const {
        for (int stage = 1; stage <= stages; ++stage) store(memory[stage], before_[stage]);
    }

  private:
    template <int stage>
    Doubles from(Doubles input) {
        if constexpr (stage == stages) {
            return before_[stage] = input + (powers_[stage] * before_[stage]);
        } else {
            const Doubles earlier = delayed<1 << stage>(before_[stage], input);
            before_[stage] = input;
            return from<stage + 1>(input + (powers_[stage] * earlier));
        }
    }

    Doubles powers_[stages + 1];
    Doubles before_[stages + 1];
};

struct Changes {
    Doubles now;      // x[i] - x[i - 1]
    Doubles earlier;  // x[i - 1] - x[i - 2]
};

Changes first_changes(const double* x, const State& state) {
    const Doubles back = delayed<1>(load(state.input), load(x));
    return {.now = load(x) - back, .earlier = back - delayed<2>(load(state.input), load(x))};
}

Changes changes_at(const double* x) {
    return {.now = load(x) - load(x - 1), .earlier = load(x - 1) - load(x - 2)};
}

bool ema(const double* x, std::int64_t count, State& state, double* out, double* /*unused*/) {
    const double decay = state.decay[0];
    Recursion lag(decay, state.memory[0]);
    const auto average = [&](std::int64_t i, Changes changes) {
        store(out + i, load(x + i) - (decay * lag.next(changes.now, changes.earlier)));
    };
    average(0, first_changes(x, state));
    for (std::int64_t i = lanes; i < count; i += lanes) average(i, changes_at(x + i));
    if (!lag.finite()) return false;
    lag.save(state.memory[0]);
    store(state.input, load(x + count - lanes));
    return true;
}

template <bool histogram>
bool macd(const double* x, std::int64_t count, State& state, double* line, double* second) {
    const double fast_decay = state.decay[0];
    const double slow_decay = state.decay[1];
    const double alpha = 1 - state.decay[2];
    Recursion fast(fast_decay, state.memory[0]);
    Recursion slow(slow_decay, state.memory[1]);
    Recursion signal(state.decay[2], state.memory[2]);
    const auto lead = [&](std::int64_t i, Changes changes) {
        const Doubles fast_lag = fast_decay * fast.next(changes.now, changes.earlier);
        store(line + i, (slow_decay * slow.next(changes.now, changes.earlier)) - fast_lag);
    };
    const auto follow = [&](std::int64_t i, Doubles earlier) {
        const Doubles now = load(line + i);
        const Doubles sum = signal.next(now, earlier);
        store(second + i, histogram ? now - (alpha * sum) : alpha * sum);
    };

    // The signal trails the line, so that the two chains of dependent operations overlap.
    constexpr std::int64_t trail = 64;
    std::int64_t ahead = lanes;
    std::int64_t behind = lanes;
    lead(0, first_changes(x, state));
    follow(0, delayed<1>(load(state.line), load(line)));
    for (; ahead < count && ahead < trail; ahead += lanes) lead(ahead, changes_at(x + ahead));
    for (; ahead < count; ahead += step, behind += step) {
        __builtin_prefetch(x + ahead + prefetch_distance);
        for (std::int64_t i = 0; i < step; i += lanes) {
            lead(ahead + i, changes_at(x + ahead + i));
            follow(behind + i, load(line + behind + i - 1));
        }
    }
    for (; behind < count; behind += lanes) follow(behind, load(line + behind - 1));

    if (!signal.finite()) return false;
    fast.save(state.memory[0]);
    slow.save(state.memory[1]);
    signal.save(state.memory[2]);
    store(state.input, load(x + count - lanes));
    store(state.line, load(line + count - lanes));
    return true;
}

struct Signs {
    std::uint64_t above;
    std::uint64_t blank;  // neither above nor below
};

Signs signs_of_64(const double* values) {
    std::uint64_t below = 0;
    Doubles smallest = broadcast(1);
#pragma GCC unroll 32
    for (std::int64_t i = 0; i < 64; i += lanes) {
        below |= std::uint64_t{simd::bits(__builtin_bit_cast(simd::Mask, load(values + i)))} << i;
        smallest = simd::min(simd::abs(load(values + i)), smallest);
    }
    std::uint64_t blank = 0;
    if (simd::bits(smallest < dead_band) != 0) {
        for (std::int64_t i = 0; i < 64; i += lanes) {
            blank |= std::uint64_t{simd::bits(simd::abs(load(values + i)) < dead_band)} << i;
        }
    }
    return {.above = ~below, .blank = blank};
}

// Gathers signs 64 to a word, and finds the changes in it without a branch for each.
std::int64_t sign_changes(const double* values, std::int64_t count, int& sign,
                          std::int32_t* found) {
    std::int64_t total = 0;
    for (std::int64_t start = 0; start < count; start += 64) {
        auto [above, blank] = signs_of_64(values + start);
        if (count - start < 64) blank |= ~0ULL << (count - start);
        if (~blank == 0) continue;
        above &= ~blank;
        if (sign == 0) sign = ((above >> __builtin_ctzll(~blank)) & 1) != 0 ? 1 : -1;
        // A carry runs from each bit of `above` through the blanks after it, which take its sign.
        const std::uint64_t was_above = sign > 0 ? 1 : 0;
        above |= ~(blank + ((above << 1) | was_above)) & blank;
        sign = (above >> 63) != 0 ? 1 : -1;

        std::uint64_t changes = above ^ ((above << 1) | was_above);
        std::int32_t* next = found + total;
        total += __builtin_popcountll(changes);
        while (changes != 0) {
            for (int k = 0; k < 8; ++k, changes &= changes - 1) {
                *next++ =
                    static_cast<std::int32_t>(start + __builtin_ctzll(changes | (1ULL << 63)));
            }
        }
    }
    return total;
}

constexpr Loops loops{.ema = ema,
                      .line_and_signal = macd<false>,
                      .line_and_histogram = macd<true>,
                      .sign_changes = sign_changes};

}  // namespace

const Loops& Loops::for_target(simd::Compiled) { return loops; }

}  // namespace dosetrace::trend
