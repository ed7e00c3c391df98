#include "check.hpp"
#include "rr/cleaner.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_rr {
namespace {

TEST(a_missed_beat_is_removed_and_its_neighbours_kept) {
    rr::Cleaner cleaner;
    Noise draw;
    double time_s = 0;
    for (int beat = 0; beat < 400; ++beat) {
        const bool missed = beat % 90 == 89;
        const double rr_s = (missed ? 1.6 : 0.8) + (0.01 * draw());
        time_s += rr_s;
        const bool kept = cleaner.keep(time_s, rr_s);
        check(beat < 10 || kept != missed);
    }
    check(!cleaner.keep(time_s + 1, missing));
}

}  // namespace
}  // namespace dosetrace::tests::of_rr
