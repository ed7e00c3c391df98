// The range transform: a stream of audio in, a range profile for each frame of chirps out.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/fmcw/band.hpp"
#include "kernels/fmcw/delays.hpp"

namespace dosetrace::fmcw {

// A frame starts within this many periods of its nominal start. The excess over one half is
// hysteresis, for a chirp that starts halfway between two nominal starts.
constexpr double max_frame_offset_periods = 0.625;

struct Design {
    double period;  // in samples; need not be whole
    std::int64_t chirps;
    std::int64_t first_bin;
    std::span<const std::complex<double>> filter;  // an odd number of bins
    bool high_pass;                                // whether the filter undoes a fourth difference
    double min_contrast;
    std::int64_t ranges;
};

// Frame i is folded from the chirp that starts nearest to sample i * chirps * period, so frames
// stay on the recording's clock however the speaker's drifts.
class ProfileStream {
  public:
    explicit ProfileStream(const Design& design);

    std::int64_t ranges() const { return std::ssize(held_); }

    // Appends whole profiles, which are NaN where the chirp was not locked.
    template <class Sample>
    void push(std::span<const Sample> samples, std::vector<Echo>& out);
    void flush(std::vector<Echo>& out);

  private:
    // Samples, and the index in the stream of the first.
    template <class Sample>
    struct Audio {
        std::span<const Sample> samples;
        std::int64_t first;
    };

    double frame_start() const;
    std::int64_t first_needed() const;
    std::int64_t last_needed() const;

    template <class Sample>
    void read_frames(Audio<Sample> audio, std::vector<Echo>& out);
    template <class Sample>
    void read_frame(Audio<Sample> audio, std::vector<Echo>& out);
    template <class Sample>
    Peak peak_near(Audio<Sample> audio, double offset);
    template <class Sample>
    Peak strongest_peak(Audio<Sample> audio);
    template <class Sample>
    bool transform(Audio<Sample> audio, std::int64_t start);

    bool continues(const Peak& peak) const;
    void release(bool locked, std::vector<Echo>& out) const;

    const Loops* loops_ = &simd::active<Loops>();
    double period_;
    bool high_pass_;
    double min_contrast_;
    std::vector<std::int32_t> chirp_starts_;
    BandTransform band_;
    DelayTransform delays_;
    Buffer folded_;
    Prefetch prefetch_;

    std::vector<float> carried_;
    std::int64_t samples_ = 0;
    std::int64_t frame_ = 0;

    // The last frame: its direct path, with the delay counted from the frame's nominal start, and
    // its profile, which is held until the next frame shows that no samples were lost within it.
    Peak direct_;
    std::vector<Echo> held_;
    double drift_ = 0;           // samples a frame
    std::int64_t unbroken_ = 0;  // frames that have continued the one before
};

}  // namespace dosetrace::fmcw
