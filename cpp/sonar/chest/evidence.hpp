// How much the movement of an echo looks like that of a chest.
#pragma once

#include <cstdint>

#include "sonar/chest/arc.hpp"

namespace dosetrace::chest {

// From 0, for what is no chest, to 1. It grows with how far the echo's phase swings to and fro, and
// not with the echo's strength, because a drifting echo can vary more than a faint chest does.
double chest_evidence(const Arc& arc, double range_m);

// Whether the first of two candidates is the person. The nearer one is, unless its evidence is much
// the weaker.
bool nearer_wins(double nearer_evidence, double farther_evidence);

}  // namespace dosetrace::chest
