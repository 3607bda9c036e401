"""Keeps a live scenario's races as they are written.

An HTTP call takes longer than the delay, so an action could never overtake an order that had
really been sent. FIX messages therefore wait here until the script lets enough time pass for them
to reach the engine, and then go out with the gaps that the script gave them.
"""

from collections import deque
from typing import NamedTuple

MAX_SEND_BATCHES = 1_000


class QueuedSend(NamedTuple):
    script_ns: int
    connection: int
    data: bytes | None


class ScriptSendBatch(NamedTuple):
    """Steps that went out together."""

    began_ns: int
    lead_ns: int
    """The least by which the real time of any of them was ahead of its time in the script."""


class ScriptOutbox:
    def __init__(self) -> None:
        self.pending: list[QueuedSend] = []
        self._batches: deque[ScriptSendBatch] = deque(maxlen=MAX_SEND_BATCHES)

    def pop_due(self, up_to_ns: int) -> list[QueuedSend]:
        due = [each for each in self.pending if each.script_ns <= up_to_ns]
        del self.pending[: len(due)]
        return due

    def record_send(self, now_ns: int, script_ns: int, same_batch: bool = False) -> None:
        batch = ScriptSendBatch(now_ns, now_ns - script_ns)
        if same_batch:
            batch = ScriptSendBatch(*map(min, self._batches.pop(), batch))
        self._batches.append(batch)

    def to_script_time_ns(self, time_ns: int) -> int:
        """A moment on the script's clock, counted from the last steps that could have caused it."""
        before = (each for each in reversed(self._batches) if each.began_ns <= time_ns)
        return time_ns - next(before, self._batches[0]).lead_ns
