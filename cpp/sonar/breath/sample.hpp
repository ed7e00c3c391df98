// What the breath logic takes in, and the rules that it goes by.
#pragma once

#include <cstdint>

namespace dosetrace::breath {

// Whether the chest can be seen and, if not, why.
enum class View : std::uint8_t { seen, motion, missing, no_chirp, noisy, nobody, unsure, flat };

struct Sample {
    double time_s = 0;  // when it starts
    double value = 0;
    double noise = 0;  // the standard deviation of `value`
    View view = View::seen;
};

// The Python class Params describes these.
struct Rules {
    bool paper;
    double baseline_s;
    double least_amplitude;
    double least_prominence;
    double apnea_s;
    double depression_bpm;
    double overdose_apnea_s;
    double after_motion_s;
    double shallow_share;
    double shallow_s;
};

}  // namespace dosetrace::breath
