"""Moves a live scenario's bytes: its steps out, with their order and gaps, and the answers in."""

import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.scenarios.live.clock import LiveScenarioClock
from bumpex.server.testing.scenarios.live.remote import Remote
from bumpex.server.testing.scenarios.live.sockets import ScenarioSockets
from bumpex.server.testing.scenarios.venue import ExchangeListener

MAX_READS = 10_000
_SPIN_NS = 1_000_000
MAX_SEND_BATCHES = 1_000


class QueuedSend(NamedTuple):
    script_ns: int
    connection: int
    data: bytes | None


class ScriptSendBatch(NamedTuple):
    """Steps that went out together."""

    started_ns: int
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
        before = (each for each in reversed(self._batches) if each.started_ns <= time_ns)
        return time_ns - next(before, self._batches[0]).lead_ns


class MessagePump:
    def __init__(
        self,
        sockets: ScenarioSockets,
        listener: ExchangeListener,
        api: Remote,
        clock: LiveScenarioClock,
        leg_ns: int,
    ) -> None:
        self.outbox = ScriptOutbox()
        self._sockets, self._listener, self._api = sockets, listener, api
        self._clock, self._leg_ns = clock, leg_ns

    def flush(self, up_to_ns: int, moves_clock: bool = True) -> bool:
        """Sends what the script wrote up to a time. Returns whether there was any."""
        due, sockets = self.outbox.pop_due(up_to_ns), self._sockets
        if not due:
            return False
        if moves_clock:
            self._clock.sync_to_script(due[0].script_ns + self._leg_ns)
        self.read_available()
        senders: list[int] = []
        sent_ns = 0
        for index, (script_ns, connection, data) in enumerate(due):
            # The server reads a connection whole, so it must have read the others' before this.
            if index and (due[index - 1].data is None or connection in senders[:-1]):
                self._api.post("/api/settle")
                senders.clear()
            sockets.open(connection)
            due_ns = sent_ns + script_ns - due[index - 1].script_ns if index else 0
            while (left_ns := due_ns - self._clock.now_ns()) > 0:
                sockets.read(self._listener, (left_ns - _SPIN_NS) / NS_PER_S)
            sent_ns = self._clock.now_ns()
            self.outbox.record_send(sent_ns, script_ns, same_batch=index > 0)
            sockets.write(connection, data)
            senders += [connection] * (senders[-1:] != [connection])
        # An answer is timed as it comes, so that an early one cannot hide behind an HTTP call.
        while (left_ns := sent_ns + 2 * self._leg_ns + _SPIN_NS - self._clock.now_ns()) > 0:
            sockets.read(self._listener, left_ns / NS_PER_S)
        return True

    def read_for(self, duration_ns: int, done: Callable[[], bool] = bool) -> None:
        end_ns = self._clock.now_ns() + duration_ns
        while (left_ns := end_ns - self._clock.now_ns()) > 0 and not done():
            self._listener.wake()
            self.send_session_messages()
            wake_ns = self._listener.next_wake_ns() - time.time_ns()
            self._sockets.read(self._listener, min(left_ns, wake_ns) / NS_PER_S)
        self.send_session_messages()

    def send_session_messages(self) -> None:
        """What a party sends of its own accord, such as a heartbeat, is no step and no origin."""
        for _, connection, data in self.outbox.pop_due(self._clock.script_ns):
            self._sockets.open(connection)
            self._sockets.write(connection, data)

    def read_available(self) -> None:
        for _ in range(MAX_READS):
            if not self._sockets.read(self._listener, 0):
                return
