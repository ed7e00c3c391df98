// Matched filters for a dose's time course in the excess heart rate, whose noise is coloured.
//
// The noise is a slow drift plus fast swings, both of which grow with movement. A Kalman filter
// whitens the data and each time course alike, so the fits are generalised least squares, gaps need
// no filling, and a rise counts for more the stiller the person was when it came.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace dosetrace::ecg {

constexpr std::size_t course_count = 7;

struct CourseFits {
    std::array<float, course_count> height_bpm;
    std::array<float, course_count> t_value;  // the height over its standard error
    float noise;                              // what the best course leaves, over the usual noise
};

// `courses` has `course_count` values for each epoch; the other two have one, and as many epochs.
// `excess_bpm` is NaN where missing. `activity` is 0 at rest, and about 1 when walking.
CourseFits fit_courses(std::span<const double> excess_bpm, std::span<const double> activity,
                       std::span<const double> courses);

}  // namespace dosetrace::ecg
