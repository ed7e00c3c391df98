// Range profiles in; the nearest chest's distance and displacement out, or why there are none.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "sonar/breath/sample.hpp"
#include "sonar/chest/demodulator.hpp"
#include "sonar/chest/locator.hpp"
#include "sonar/chest/motion.hpp"
#include "sonar/chest/noise.hpp"

namespace dosetrace::chest {

// An entry for each frame, in order.
struct Track {
    std::vector<double> displacement_mm;
    std::vector<double> distance_m;
    std::vector<breath::View> view;
    std::vector<std::int64_t> settled_at;  // how many frames had arrived when this one was decided
};

// Frames come out 0.3 s after they go in, and up to 14 s after while a chest is sought.
class Tracker {
  public:
    explicit Tracker(const Geometry& geometry);

    std::int64_t ranges() const { return geometry_.ranges; }

    void push(std::span<const Echo> profiles, Track& out);
    void flush(Track& out);

  private:
    bool advance(Track& out);
    std::int64_t horizon() const;
    bool moving_for(std::int64_t frame, double seconds) const;
    void begin_motion();
    void follow(Demodulator& demodulator, Track& out);
    Window before_next(double seconds) const;
    void watch(const Lock& lock);
    breath::View view_without_lock() const;
    bool scan();
    bool search(Track& out);
    std::optional<std::int64_t> first_motion(const Lock& lock) const;
    void emit(breath::View view, Track& out);
    void emit_until(std::int64_t frame, breath::View view, Track& out);

    Geometry geometry_;
    History history_;
    NoiseMeter noise_;
    MotionMeter meter_;
    Locator locator_;
    std::optional<Demodulator> demodulator_;
    bool ended_ = false;
    std::int64_t next_ = 0;  // the next frame to emit
    std::int64_t moving_until_ = 0;
    std::int64_t next_update_ = 0;

    // While searching: the frames up to `scanned_` hold no motion and no long loss of the chirp.
    std::int64_t scanned_ = 0;
    std::int64_t unlocked_run_ = 0;
    bool moved_ = false;
};

}  // namespace dosetrace::chest
