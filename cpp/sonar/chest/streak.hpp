// Detects the range-time streak of a quick walker, whose echo is too faint in any one frame.
#pragma once

#include "sonar/chest/history.hpp"

namespace dosetrace::chest {

// Whether an echo has gone outwards at a walking pace from behind this bin. The window has to end
// with the room at rest.
bool streak_recedes(const Geometry& geometry, Window window, std::int64_t bin);

}  // namespace dosetrace::chest
