"""The scenario venue for a live server, reached through its FIX port, control API and feeds."""

import time
from collections.abc import Callable, Mapping
from ssl import SSLContext
from typing import Any, NamedTuple
from urllib.parse import quote

import msgspec

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.server.audit.trail import Story
from bumpex.server.control.clock import SetClock
from bumpex.server.control.operation import ActionSpec, Operation, OperationRefused
from bumpex.server.control.server_view import ServerView
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.live.clock import LiveScenarioClock
from bumpex.server.testing.scenarios.live.message_poller import MessageLogPoller
from bumpex.server.testing.scenarios.live.message_pump import MessagePump, QueuedSend
from bumpex.server.testing.scenarios.live.sockets import ScenarioSockets
from bumpex.server.testing.scenarios.venue import (
    BadStep,
    DatagramRecorder,
    ExchangeListener,
    ScenarioUnsupported,
)

RACE_WINDOW_LEGS = 4
"""A wait shorter than a routed order's round trip is a race: it ends with messages in flight."""
LOGON_TIMEOUT_NS = 30 * NS_PER_S
MAX_REAL_WAIT_NS = 2 * NS_PER_S
"""A longer wait is skipped on the market clock, unless the scenario needs real time."""
MIN_STEP_NS = 1_000_000
MAX_QUEUE_DEPTH = 10_000


class LiveRunOptions(NamedTuple):
    reset_body: dict[str, Any] | None
    """The body of the reset request, or None to use the server's current state."""
    feeds: list[str]
    is_stepped: bool
    can_skip_waits: bool
    record: DatagramRecorder | None
    caveats: list[str]
    """What this run leaves out of the scenario."""


class LiveVenue:
    has_exact_timing = skips_heartbeats = False
    _listener: ExchangeListener
    _pump: MessagePump
    _reads: MessageLogPoller
    _sockets: ScenarioSockets | None = None

    def __init__(
        self,
        api: ControlApiClient,
        server: ServerView,
        options: LiveRunOptions,
        tls: SSLContext | None,
    ) -> None:
        self._tls = tls
        self.comp_id, self.sessions = server.comp_id, server.sessions
        self.leg_ns = server.delay_us * NS_PER_US
        self._api, self._server, self.options = api, server, options
        self._clock = LiveScenarioClock(api, False)
        self._connection_count = self._send_time_ns = 0
        self.has_race = False
        """True once the script has had a wait that is meant to end with messages in flight."""

    def open(self, listener: ExchangeListener, logon_round_trips: int = 1) -> None:
        options, is_reopening = self.options, self._sockets is not None
        if self._sockets is not None:
            self._sockets.close()
        self._listener = listener
        self._sockets = ScenarioSockets(
            self._api.host, self._server, options.feeds, options.record, self._tls
        )
        self._pump = MessagePump(
            self._sockets, listener, self._api, self._clock, self.leg_ns, self._server.stage_ns
        )
        self._delays_routes = "to_away_market" in self._api.get("/api/delay")
        if options.reset_body is not None or is_reopening:
            try:
                self._api.post(
                    "/api/reset",
                    {**(options.reset_body or {}), "speed": int(not options.is_stepped)},
                )
            except OperationRefused as refusal:
                raise ScenarioUnsupported(
                    f"the server will not start as it needs: {refusal}"
                ) from None
        self._reads, self._has_log = MessageLogPoller(self._api, inbound_only=True), False
        self._clock.is_stepped = options.is_stepped
        self._clock.start()
        self._pump.outbox.record_send(self.now_ns(), 0)

    def await_logons(self, logged_on: Callable[[], bool]) -> None:
        self._pump.flush(0, moves_clock=False)
        end_ns = self.now_ns() + LOGON_TIMEOUT_NS
        while not logged_on():
            if self.now_ns() > end_ns:
                raise BadStep(f"a Logon had no answer in {LOGON_TIMEOUT_NS // NS_PER_S} seconds")
            self._pump.read_for(NS_PER_S, logged_on)
        self._pump.read_available()

    def close(self) -> None:
        if self._sockets is not None:
            self._sockets.close()
            self._sockets = None
            self._clock.resume()
            self._api.post("/api/settle")

    def now_ns(self) -> int:
        return self._clock.now_ns()

    def wall_ns(self) -> int:
        return time.time_ns()

    def mark_send_time(self) -> None:
        self._send_time_ns = self._clock.script_ns

    def elapsed_since_send_ns(self, time_ns: int) -> int:
        return self._pump.outbox.to_script_time_ns(time_ns) - self._send_time_ns

    def initial_seq_nums(self, comp_id: str) -> tuple[int, int]:
        session = self._api.get(f"/api/sessions/{quote(comp_id, safe='')}")
        return session["next_in"], session["next_out"]

    def connect(self, peer: str) -> int:
        self._connection_count += 1
        if self._sockets and any(
            e.comp_id == peer and e.dialect == "binary" for e in self.sessions
        ):
            self._sockets.binary_connections.add(self._connection_count)
        return self._connection_count

    def transmit(self, connection: int, data: bytes | None) -> None:
        self._pump.outbox.pending.append(QueuedSend(self._clock.script_ns, connection, data))

    def poll_reads(self) -> bool:
        missed = self._reads.missed
        for message in self._reads.poll():
            self._has_log = True
            self._listener.on_read("".join(f"{t}={v}\x01" for t, v in message.pairs).encode())
        return self._has_log and self._reads.missed == missed

    def run_until(self, end_ns: int, done: Callable[[], bool] = bool) -> bool:
        started_ns = self.now_ns()
        if not done():
            self.drain_delay()
        while not done() and (now_ns := self.now_ns()) < end_ns:
            step_ns = min(end_ns - now_ns, max(MIN_STEP_NS, (now_ns - started_ns) // 16))
            if self._can_skip_waits and now_ns - started_ns > MAX_REAL_WAIT_NS:
                self._clock.skipped_ns += step_ns
            else:
                self._pump.read_for(step_ns, done)
                step_ns = min(step_ns, self.now_ns() - now_ns)
            self._clock.script_ns += step_ns
            self._sync_with_server()
        return done()

    def wait(self, duration_ns: int) -> None:
        clock, pending = self._clock, self._pump.outbox.pending
        end_ns = clock.script_ns + duration_ns
        if not pending or end_ns - pending[-1].script_ns >= RACE_WINDOW_LEGS * self.leg_ns:
            self._pump.flush(clock.script_ns)
            if self._can_skip_waits and duration_ns > MAX_REAL_WAIT_NS:
                self._sync_with_server()
                clock.skipped_ns += duration_ns
            else:
                self._pump.read_for(duration_ns)
            clock.script_ns = end_ns
            self._sync_with_server()
        else:
            self.has_race = True
        clock.script_ns = end_ns

    def drain_delay(self) -> None:
        if self._pump.outbox.pending:
            last_ns = self._pump.outbox.pending[-1].script_ns
            self._pump.flush(last_ns)
            self._clock.script_ns = max(self._clock.script_ns, last_ns + 2 * self.leg_ns)
        self._sync_with_server()

    def advance_to(self, request: SetClock) -> None:
        self._move_clock(request, allow_past=True)

    def set_clock(self, request: SetClock) -> None:
        self._move_clock(request, allow_past=False)

    def perform(self, action: ActionSpec, operation: Operation, values: Mapping[str, Any]) -> None:
        script_ns = self._clock.script_ns
        in_path = {key: quote(str(value), safe="") for key, value in values.items()}
        body = {key: value for key, value in values.items() if f"{{{key}}}" not in action.path}
        path = action.path.format_map(in_path)
        can_race = self._delays_routes and not self._clock.is_in_a_later_second(script_ns)
        if can_race and self._pump.may_be_routing(script_ns):
            self._api.post(path, body, lambda: self._pump.lead_up_to(script_ns))
            return
        if self._pump.flush(script_ns - self.leg_ns):
            self._api.post("/api/settle")
        self._clock.sync_to_script(script_ns)
        self._pump.read_available()
        self._pump.outbox.record_send(self.now_ns(), script_ns)
        self._api.post(path, body)

    def get(self, path: str) -> Any:
        return self._api.get(path)

    def audit_trails(self, cl_ord_id: str, session: str) -> list[Story]:
        try:
            answer = self._api.get("/api/orders/explain", id=cl_ord_id, session=session)
        except OperationRefused:
            return []
        return msgspec.convert(answer["orders"], list[Story])

    def symbol_view(self, symbol: str, view: str) -> dict[str, Any]:
        route = {"state": "", "queue": f"/queue?depth={MAX_QUEUE_DEPTH}"}.get(view, f"/{view}")
        answer = dict(self._api.get(f"/api/symbols/{symbol}{route}"))
        if view == "queue" and any(len(side) >= MAX_QUEUE_DEPTH for side in answer.values()):
            raise BadStep(f"a live server shows only a queue's first {MAX_QUEUE_DEPTH} entries")
        return answer

    @property
    def _can_skip_waits(self) -> bool:
        return self.options.can_skip_waits and self._clock.is_stepped

    def _move_clock(self, request: SetClock, allow_past: bool) -> None:
        self.drain_delay()
        if not allow_past:
            self._pump.outbox.record_send(self.now_ns(), self._send_time_ns)
        self._clock.advance_to(request, allow_past)
        self._sync_with_server()

    def _sync_with_server(self) -> None:
        """Waits for the server's delay to drain, then reads the output that the script caused."""
        self._api.post("/api/settle")
        self._clock.sync_to_script(self._clock.script_ns)
        self._pump.read_available()
        self._listener.poll()
        self._listener.wake()
        self._pump.send_session_messages()
