"""Moves a live scenario's bytes: its steps out, with their order and gaps, and the answers in."""

import time
from collections.abc import Callable

from bumpex.config.fields import NS_PER_S
from bumpex.server.testing.scenarios.live.clock import LiveClock
from bumpex.server.testing.scenarios.live.outbox import Outbox
from bumpex.server.testing.scenarios.live.remote import Remote
from bumpex.server.testing.scenarios.live.sockets import Sockets
from bumpex.server.testing.scenarios.venue import Audience

MOST_READS = 10_000
_SPIN_NS = 1_000_000


class Traffic:
    def __init__(
        self, sockets: Sockets, audience: Audience, remote: Remote, clock: LiveClock, leg_ns: int
    ) -> None:
        self.outbox = Outbox()
        self._sockets, self._audience, self._remote = sockets, audience, remote
        self._clock, self._leg_ns = clock, leg_ns

    def flush(self, up_to_ns: int, moves_clock: bool = True) -> bool:
        """Sends what the script wrote up to a time. Returns whether there was any."""
        due, sockets = self.outbox.take(up_to_ns), self._sockets
        if not due:
            return False
        if moves_clock:
            self._clock.show(due[0].script_ns + self._leg_ns)
        self.read_what_waits()
        senders: list[int] = []
        sent_ns = 0
        for index, (script_ns, connection, data) in enumerate(due):
            # The server reads a connection whole, so it must have read the others' before this.
            if index and (due[index - 1].data is None or connection in senders[:-1]):
                self._remote.post("/api/settle")
                senders.clear()
            sockets.open(connection)
            due_ns = sent_ns + script_ns - due[index - 1].script_ns if index else 0
            while (left_ns := due_ns - self._clock.now_ns()) > 0:
                sockets.read(self._audience, (left_ns - _SPIN_NS) / NS_PER_S)
            sent_ns = self._clock.now_ns()
            self.outbox.note(sent_ns, script_ns, together=index > 0)
            sockets.write(connection, data)
            senders += [connection] * (senders[-1:] != [connection])
        # An answer is timed as it comes, so that an early one cannot hide behind an HTTP call.
        while (left_ns := sent_ns + 2 * self._leg_ns + _SPIN_NS - self._clock.now_ns()) > 0:
            sockets.read(self._audience, left_ns / NS_PER_S)
        return True

    def listen(self, duration_ns: int, done: Callable[[], bool] = bool) -> None:
        end_ns = self._clock.now_ns() + duration_ns
        while (left_ns := end_ns - self._clock.now_ns()) > 0 and not done():
            self._audience.wake()
            self.send_answers()
            wake_ns = self._audience.next_wake_ns() - time.time_ns()
            self._sockets.read(self._audience, min(left_ns, wake_ns) / NS_PER_S)
        self.send_answers()

    def send_answers(self) -> None:
        """What a party sends of its own accord, such as a heartbeat, is no step and no origin."""
        for _, connection, data in self.outbox.take(self._clock.script_ns):
            self._sockets.open(connection)
            self._sockets.write(connection, data)

    def read_what_waits(self) -> None:
        for _ in range(MOST_READS):
            if not self._sockets.read(self._audience, 0):
                return
