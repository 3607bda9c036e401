"""Sends a live scenario's FIX messages in scripted order and spacing, and reads the responses.

An operator's action must overtake the orders that are still in the delay, however slow this process
is. So FIX messages wait in an outbox until the script has let enough time pass for them to reach
the engine. They then go out with the scripted gaps, lengthened by the server's natural latency.
"""

import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.live.clock import LiveScenarioClock
from bumpex.server.testing.scenarios.live.sockets import ScenarioSockets
from bumpex.server.testing.scenarios.venue import ExchangeListener

MAX_READS = 10_000
_SPIN_NS = 1_000_000
MAX_SEND_BATCHES = 1_000
ROUTED_LEGS = 3
"""A routed order meets the book, the Away Market and the book again, each a leg after the last."""
WRITE_NS = 50_000
"""Allows for a message arriving a little after its write began."""


class QueuedSend(NamedTuple):
    script_ns: int
    connection: int
    data: bytes | None


class ScriptSendBatch(NamedTuple):
    """The timing of a group of steps that were sent together."""

    started_ns: int
    lead_ns: int
    """The smallest value of real send time minus script time among these steps."""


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
            batch = ScriptSendBatch(*map(min, self._batches.pop(), batch, strict=False))
        self._batches.append(batch)

    def to_script_time_ns(self, time_ns: int) -> int:
        """Converts real time to script time, using the last batch that was sent by then."""
        before = (each for each in reversed(self._batches) if each.started_ns <= time_ns)
        return time_ns - next(before, self._batches[0]).lead_ns


class MessagePump:
    def __init__(
        self,
        sockets: ScenarioSockets,
        listener: ExchangeListener,
        api: ControlApiClient,
        clock: LiveScenarioClock,
        leg_ns: int,
        stage_ns: int,
    ) -> None:
        """`stage_ns` is the natural latency that each of a routed order's stages adds."""
        self.outbox = ScriptOutbox()
        self._sockets, self._listener, self._api = sockets, listener, api
        self._clock, self._leg_ns, self._stage_ns = clock, leg_ns, stage_ns

    def flush(self, up_to_ns: int, moves_clock: bool = True) -> bool:
        """Sends the messages queued up to a script time. Returns whether there were any."""
        due = self.outbox.pop_due(up_to_ns)
        if not due:
            return False
        sent_ns = self._send(due, moves_clock)
        # Read for one round trip, so that an HTTP call cannot hide a response that comes early.
        while (left_ns := sent_ns + 2 * self._leg_ns + _SPIN_NS - self._clock.now_ns()) > 0:
            self._sockets.read(self._listener, left_ns / NS_PER_S)
        return True

    def may_be_routing(self, script_ns: int) -> bool:
        """Whether the last queued message to reach the book by then could still be routed away."""
        ages_ns = (script_ns - each.script_ns for each in reversed(self.outbox.pending))
        age_ns = next((ns for ns in ages_ns if ns >= self._leg_ns), None)
        return age_ns is not None and age_ns < ROUTED_LEGS * self._leg_ns

    def lead_up_to(self, script_ns: int) -> None:
        """Sends what reaches the book before an action, and returns when that action is due."""
        due = self.outbox.pop_due(script_ns - self._leg_ns)
        sent_ns = self._send(due, moves_clock=True)
        age_ns = script_ns - due[-1].script_ns
        self._spin_until(sent_ns + age_ns + self._natural_latency_ns(age_ns) + WRITE_NS)
        self.outbox.record_send(self._clock.now_ns(), script_ns, same_batch=True)

    def _send(self, due: list[QueuedSend], moves_clock: bool) -> int:
        """Returns when the last was sent."""
        sockets, clock, leg_ns = self._sockets, self._clock, self._leg_ns
        if moves_clock:
            clock.sync_to_script(due[0].script_ns + leg_ns)
        self.read_available()
        senders: list[int] = []
        sent_ns = 0
        for index, (script_ns, connection, data) in enumerate(due):
            # The server reads each connection in bulk, which could change the scripted order, so
            # it must finish with the earlier messages first.
            if index and (due[index - 1].data is None or connection in senders[:-1]):
                self._api.post("/api/settle")
                senders.clear()
            if moves_clock and clock.is_in_a_later_second(script_ns + leg_ns):
                self._api.post("/api/settle")  # An event such as the close may fall between them.
                clock.sync_to_script(script_ns + leg_ns)
            sockets.open(connection)
            if index:
                gap_ns = script_ns - due[index - 1].script_ns
                self._spin_until(sent_ns + gap_ns + self._natural_latency_ns(gap_ns + leg_ns))
            sent_ns = clock.now_ns()
            self.outbox.record_send(sent_ns, script_ns, same_batch=index > 0)
            sockets.write(connection, data)
            senders += [connection] * (senders[-1:] != [connection])
        return sent_ns

    def _natural_latency_ns(self, age_ns: int) -> int:
        """How much longer than in virtual time a routed order takes to get as far as `age_ns`."""
        legs = min(age_ns // self._leg_ns, ROUTED_LEGS) if self._leg_ns else 0
        return max(0, legs - 1) * self._stage_ns

    def _spin_until(self, due_ns: int) -> None:
        while (left_ns := due_ns - self._clock.now_ns()) > 0:
            self._sockets.read(self._listener, (left_ns - _SPIN_NS) / NS_PER_S)

    def read_for(self, duration_ns: int, done: Callable[[], bool] = bool) -> None:
        end_ns = self._clock.now_ns() + duration_ns
        while (left_ns := end_ns - self._clock.now_ns()) > 0 and not done():
            self._listener.wake()
            self.send_session_messages()
            wake_ns = self._listener.next_wake_ns() - time.time_ns()
            self._sockets.read(self._listener, min(left_ns, wake_ns) / NS_PER_S)
        self.send_session_messages()

    def send_session_messages(self) -> None:
        """Sends session-layer messages, such as heartbeats. Latency is not measured from them."""
        for _, connection, data in self.outbox.pop_due(self._clock.script_ns):
            self._sockets.open(connection)
            self._sockets.write(connection, data)

    def read_available(self) -> None:
        for _ in range(MAX_READS):
            if not self._sockets.read(self._listener, 0):
                return
