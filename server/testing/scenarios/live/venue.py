"""A running server as a scenario's venue, over its FIX port, its control API and its feeds."""

import time
from collections.abc import Callable, Mapping
from ssl import SSLContext
from typing import Any, NamedTuple
from urllib.parse import quote

import msgspec

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.server.audit.story import Story
from bumpex.server.control.clock import SetClock
from bumpex.server.control.operation import Action, Operation, Refusal
from bumpex.server.control.server_view import ServerView
from bumpex.server.testing.scenarios.live.clock import LiveClock
from bumpex.server.testing.scenarios.live.outbox import Held
from bumpex.server.testing.scenarios.live.remote import Remote
from bumpex.server.testing.scenarios.live.sockets import Sockets
from bumpex.server.testing.scenarios.live.traffic import Traffic
from bumpex.server.testing.scenarios.venue import Audience, BadStep, Recorder, Unfit

LEGS_OF_A_RACE = 4
"""A wait shorter than a routed order's round trip is meant to end while something is under way."""
LOGON_NS = 30 * NS_PER_S
REAL_WAIT_NS = 2 * NS_PER_S
"""Of a longer wait, the rest is skipped on the market clock, if nothing needs it to be real."""
LEAST_STEP_NS = 1_000_000
MOST_DEPTH = 10_000


class Plan(NamedTuple):
    reset: dict[str, Any] | None
    """The body of the reset, or None to take the server as it stands."""
    feeds: list[str]
    stepped: bool
    may_skip: bool
    record: Recorder | None


class LiveVenue:
    exact = False
    _audience: Audience
    _traffic: Traffic
    _sockets: Sockets | None = None

    def __init__(
        self, remote: Remote, server: ServerView, plan: Plan, tls: SSLContext | None
    ) -> None:
        self._tls = tls
        self.comp_id, self.sessions = server.comp_id, server.sessions
        self.leg_ns = server.delay_us * NS_PER_US
        self._remote, self._server, self.plan = remote, server, plan
        self._clock = LiveClock(remote, False)
        self._connections = self._mark_ns = 0
        self.raced = False
        """Whether the script has had a wait that is meant to end while something is under way."""

    def open(self, audience: Audience) -> None:
        plan, again = self.plan, self._sockets is not None
        if self._sockets is not None:
            self._sockets.close()
        self._audience = audience
        self._sockets = Sockets(self._remote.host, self._server, plan.feeds, plan.record, self._tls)
        self._traffic = Traffic(self._sockets, audience, self._remote, self._clock, self.leg_ns)
        if plan.reset is not None or again:
            try:
                self._remote.post(
                    "/api/reset", {**(plan.reset or {}), "speed": int(not plan.stepped)}
                )
            except Refusal as refusal:
                raise Unfit(f"the server will not start as it needs: {refusal}") from None
        self._clock.stepped = plan.stepped
        self._clock.start()
        self._traffic.outbox.note(self.now_ns(), 0)

    def start(self, logged_on: Callable[[], bool]) -> None:
        self._traffic.flush(0, moves_clock=False)
        end_ns = self.now_ns() + LOGON_NS
        while not logged_on():
            if self.now_ns() > end_ns:
                raise BadStep(f"a Logon had no answer in {LOGON_NS // NS_PER_S} seconds")
            self._traffic.listen(NS_PER_S, logged_on)
        self._traffic.read_what_waits()

    def close(self) -> None:
        if self._sockets is not None:
            self._sockets.close()
            self._sockets = None
            self._clock.release()
            self._remote.post("/api/settle")

    def now_ns(self) -> int:
        return self._clock.now_ns()

    def wall_ns(self) -> int:
        return time.time_ns()

    def mark(self) -> None:
        self._mark_ns = self._clock.script_ns

    def since_mark(self, time_ns: int) -> int:
        return self._traffic.outbox.script_time(time_ns) - self._mark_ns

    def numbers(self, comp_id: str) -> tuple[int, int]:
        session = self._remote.get(f"/api/sessions/{quote(comp_id, safe='')}")
        return session["next_in"], session["next_out"]

    def connect(self, peer: str) -> int:
        self._connections += 1
        return self._connections

    def transmit(self, connection: int, data: bytes | None) -> None:
        self._traffic.outbox.held.append(Held(self._clock.script_ns, connection, data))

    def run_until(self, end_ns: int, done: Callable[[], bool] = bool) -> bool:
        began_ns = self.now_ns()
        if not done():
            self.settle()
        while not done() and (now_ns := self.now_ns()) < end_ns:
            step_ns = min(end_ns - now_ns, max(LEAST_STEP_NS, (now_ns - began_ns) // 16))
            if self._may_skip and now_ns - began_ns > REAL_WAIT_NS:
                self._clock.skipped_ns += step_ns
            else:
                self._traffic.listen(step_ns, done)
                step_ns = min(step_ns, self.now_ns() - now_ns)
            self._clock.script_ns += step_ns
            self._catch_up()
        return done()

    def wait(self, duration_ns: int) -> None:
        clock, held = self._clock, self._traffic.outbox.held
        end_ns = clock.script_ns + duration_ns
        if not held or end_ns - held[-1].script_ns >= LEGS_OF_A_RACE * self.leg_ns:
            self._traffic.flush(clock.script_ns)
            if self._may_skip and duration_ns > REAL_WAIT_NS:
                self._catch_up()
                clock.skipped_ns += duration_ns
            else:
                self._traffic.listen(duration_ns)
            clock.script_ns = end_ns
            self._catch_up()
        else:
            self.raced = True
        clock.script_ns = end_ns

    def settle(self) -> None:
        if self._traffic.outbox.held:
            last_ns = self._traffic.outbox.held[-1].script_ns
            self._traffic.flush(last_ns)
            self._clock.script_ns = max(self._clock.script_ns, last_ns + 2 * self.leg_ns)
        self._catch_up()

    def go_to(self, wish: SetClock) -> None:
        self._move_clock(wish, forgiving=True)

    def set_clock(self, wish: SetClock) -> None:
        self._move_clock(wish, forgiving=False)

    def perform(self, action: Action, operation: Operation, written: Mapping[str, Any]) -> None:
        script_ns = self._clock.script_ns
        if self._traffic.flush(script_ns - self.leg_ns):
            self._remote.post("/api/settle")
        self._clock.show(script_ns)
        self._traffic.read_what_waits()
        in_path = {key: quote(str(value), safe="") for key, value in written.items()}
        body = {key: value for key, value in written.items() if f"{{{key}}}" not in action.path}
        self._traffic.outbox.note(self.now_ns(), script_ns)
        self._remote.post(action.path.format_map(in_path), body)

    def get(self, path: str) -> Any:
        return self._remote.get(path)

    def stories(self, cl_ord_id: str, session: str) -> list[Story]:
        try:
            answer = self._remote.get("/api/orders/explain", id=cl_ord_id, session=session)
        except Refusal:
            return []
        return msgspec.convert(answer["orders"], list[Story])

    def show(self, symbol: str, view: str) -> dict[str, Any]:
        route = {"state": "", "queue": f"/queue?depth={MOST_DEPTH}"}.get(view, f"/{view}")
        return dict(self._remote.get(f"/api/symbols/{symbol}{route}"))

    @property
    def _may_skip(self) -> bool:
        return self.plan.may_skip and self._clock.stepped

    def _move_clock(self, wish: SetClock, forgiving: bool) -> None:
        self.settle()
        if not forgiving:
            self._traffic.outbox.note(self.now_ns(), self._mark_ns)
        self._clock.go_to(wish, forgiving)
        self._catch_up()

    def _catch_up(self) -> None:
        """Returns with everything read that the script has caused so far."""
        self._remote.post("/api/settle")
        self._clock.show(self._clock.script_ns)
        self._traffic.read_what_waits()
        self._audience.catch_up()
        self._audience.wake()
        self._traffic.send_answers()
