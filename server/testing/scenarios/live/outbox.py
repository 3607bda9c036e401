"""Keeps a live scenario's races as they are written.

An HTTP call takes longer than the delay, so an action could never overtake an order that had
really been sent. FIX messages therefore wait here until the script lets enough time pass for them
to reach the engine, and then go out with the gaps that the script gave them.
"""

from collections import deque
from typing import NamedTuple

MOST_ORIGINS = 1_000


class Held(NamedTuple):
    script_ns: int
    connection: int
    data: bytes | None


class Origin(NamedTuple):
    """Steps that went out together."""

    began_ns: int
    lead_ns: int
    """The least by which the real time of any of them was ahead of its time in the script."""


class Outbox:
    def __init__(self) -> None:
        self.held: list[Held] = []
        self._origins: deque[Origin] = deque(maxlen=MOST_ORIGINS)

    def take(self, up_to_ns: int) -> list[Held]:
        due = [each for each in self.held if each.script_ns <= up_to_ns]
        del self.held[: len(due)]
        return due

    def note(self, now_ns: int, script_ns: int, together: bool = False) -> None:
        origin = Origin(now_ns, now_ns - script_ns)
        if together:
            origin = Origin(*map(min, self._origins.pop(), origin))
        self._origins.append(origin)

    def script_time(self, time_ns: int) -> int:
        """A moment on the script's clock, counted from the last steps that could have caused it."""
        before = (each for each in reversed(self._origins) if each.began_ns <= time_ns)
        return time_ns - next(before, self._origins[0]).lead_ns
