"""What every stream shares: one caller at a time, and an end."""

import threading

from dosetrace.errors import InputError


class StreamLock:
    """Lets one thread at a time into a stream, and no samples in after its end.

    Kernels run without the GIL, so two threads pushing at once would corrupt their state.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ended = False

    def __enter__(self) -> None:
        self._lock.acquire()
        if self._ended:
            self._lock.release()
            raise InputError("this stream ended at flush(); create a new one for further samples")

    def __exit__(self, *exception: object) -> None:
        self._lock.release()

    def end(self) -> bool:
        """End the stream, and say whether it was still open."""
        with self._lock:
            was_open, self._ended = not self._ended, True
        return was_open
