"""What the monitors of wrist motion share."""

import numpy as np

from dosetrace._base.checks import Floats, Reals, Span
from dosetrace._base.monitor import Monitor, R
from dosetrace.motion._magnitude import UnitCheck
from dosetrace.motion._tilt import Tilt
from dosetrace.motion._wear import Wear


class WristMonitor(Monitor[R]):
    """Checks the unit, and tracks the wear time and the forearm's angle."""

    def __init__(
        self, method: str, params: object, unit: UnitCheck, wear: Wear, tilt: Tilt
    ) -> None:
        super().__init__(method, params)
        self._unit, self._wear, self._tilt = unit, wear, tilt
        self._unobserved: list[Span] = []

    @property
    def time_s(self) -> float:
        """Seconds of signal that have been pushed."""
        return self._wear.time_s

    @property
    def usable_s(self) -> float:
        """For how long every watch was worn. Until `flush`, the last 10 minutes are left out."""
        return self._wear.usable_s

    def _inspect(self, accel: Reals) -> None:
        """Take a chunk as it was pushed."""
        self._unit.push(accel)
        if self._keeps_traces:
            self._tilt.push(accel)

    def _track_wear(self, accel_g: Floats) -> None:
        self._wear.keeps_causes = self._keeps_history
        ended = self._wear.push(accel_g)
        if self._keeps_history:
            self._unobserved += ended

    def _wear_notes(self) -> list[str]:
        """Say how much time was unusable, and name each fault of the sensor."""
        return self._wear.notes()

    def _end(self) -> bool:
        """End the stream, and say whether it was still open."""
        if not self._lock.end():
            return False
        self._unit.push(np.empty((0, 3)), last=True)
        self._unobserved += self._wear.flush()
        return True
