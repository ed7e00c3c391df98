"""From timestamps to a regular grid, and from several clocks to one."""
