// Positive evidence that a stretch of a trace is breathing, and not noise, hum or a heartbeat.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "sonar/breath/cycles.hpp"
#include "sonar/breath/sample.hpp"

namespace dosetrace::breath {

using Window = std::deque<Sample>;

// Evidence is weighed over this long.
constexpr double window_s = 30;

// How unlike Gaussian noise of any colour the window is, in that noise's standard deviations.
// Breathing is either rhythmic, or made of strokes with pauses between them.
double unlikeness_to_noise(const Window& window, const Sensor& sensor);

// Whether the window's end repeats itself clearly at any rate, as panting or a heartbeat does.
bool pulses(const Window& samples, const Sensor& sensor);

// The RMS of all that the low-pass removes.
double residual_rms(const Window& window);

std::vector<Cycle> cycles_in(const Window& window, double min_rise);

// The typical range of about one breath's time, which a jolt does not spoil.
double typical_swing(const Window& window, double step_s);

struct Onset {
    double time_s;  // from when the window is breathing
    double depth;   // about that of a breath
    bool quick;     // enough to be a heartbeat
};

// Looks for breaths in the band of breathing, and deeper than the noise and `min_depth`.
// The evidence has to lie at the end of the samples.
std::optional<Onset> find_onset(const Window& samples, const Sensor& sensor, double min_depth);

}  // namespace dosetrace::breath
