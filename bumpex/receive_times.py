"""When bytes arrived, by the kernel's stamp, on the monotonic clock. Linux alone stamps TCP.

The kernel stamps with the wall clock, which can be stepped. Whatever is in doubt resolves to a
later time, and at worst to the time of the read, so nothing is taken to have arrived early.
"""

import socket
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress

SO_TIMESTAMPNS = 35
"""Linux's number for it, which the `socket` module lacks."""
MAX_STAMP_AGE_NS = 1_000_000_000
"""An older stamp is not believed, since the process may have been given a false wall clock."""
_TIMESPEC = struct.Struct("ll")
_CONTROL_BYTES = 64


def enable_receive_stamps(sock: socket.socket) -> None:
    """Asks for stamps, where there are any. An accepted socket inherits this from its listener."""
    if sys.platform == "linux":
        with suppress(OSError):
            sock.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)


class StampedReader:
    """Reads sockets. One serves any number of them, in one thread."""

    def __init__(
        self,
        now_ns: Callable[[], int] = time.monotonic_ns,
        wall_ns: Callable[[], int] = time.time_ns,
    ) -> None:
        self.unstamped_reads = 0
        self._now_ns, self._wall_ns = now_ns, wall_ns
        before_ns, wall_now_ns, self._stepped_ns = now_ns(), wall_ns(), now_ns()
        self._least_offset_ns = wall_now_ns - self._stepped_ns
        self._most_offset_ns = wall_now_ns - before_ns
        """The wall clock's lead over the monotonic one lies between these, until it is stepped."""

    def read(self, sock: socket.socket, size: int) -> tuple[bytes, int]:
        """Returns up to `size` bytes, and when the last of them arrived. It raises as `recv`."""
        data, control, _, _ = sock.recvmsg(size, _CONTROL_BYTES)
        for level, kind, value in control:
            if (level, kind, len(value)) == (socket.SOL_SOCKET, SO_TIMESTAMPNS, _TIMESPEC.size):
                seconds, nanoseconds = _TIMESPEC.unpack(value)
                return data, self.to_monotonic_ns(seconds * 1_000_000_000 + nanoseconds)
        self.unstamped_reads += bool(data)
        return data, self._now_ns()

    def to_monotonic_ns(self, stamp_ns: int) -> int:
        before_ns, wall_ns, now_ns = self._now_ns(), self._wall_ns(), self._now_ns()
        least_ns, most_ns = wall_ns - now_ns, wall_ns - before_ns
        if least_ns > self._most_offset_ns or most_ns < self._least_offset_ns:
            # Any socket may still hold bytes that were stamped before the step.
            self._least_offset_ns, self._most_offset_ns = least_ns, most_ns
            self._stepped_ns = now_ns
            return now_ns
        # A step can hide in a reading that was interrupted, so this takes the safer offset.
        arrived_ns = stamp_ns - min(least_ns, self._least_offset_ns)
        self._least_offset_ns = max(least_ns, self._least_offset_ns)
        self._most_offset_ns = min(most_ns, self._most_offset_ns)
        if not now_ns - MAX_STAMP_AGE_NS <= arrived_ns <= now_ns:
            return now_ns
        return max(arrived_ns, self._stepped_ns)
