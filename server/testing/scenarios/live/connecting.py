"""Sets scenarios up on a live server: who resets it, who plays whom, and how time passes."""

from collections.abc import Callable, Iterable
from ssl import SSLContext

from bumpex.config.fields import plain_key, suggestion
from bumpex.server.control import sessions
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.feeds import MAIN_FEEDS
from bumpex.server.testing.scenarios.live.external import ExternalParty, Prompter, Watch
from bumpex.server.testing.scenarios.live.fitting import check_fit, feed_addresses, reset_body
from bumpex.server.testing.scenarios.live.venue import LiveVenue, Plan
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.scenario import Scenario
from bumpex.server.testing.scenarios.stage import Casting
from bumpex.server.testing.scenarios.transcript import Transcript
from bumpex.server.testing.scenarios.venue import Recorder, Unfit, Unreachable

_SESSION_STEPS = {action.step for action in sessions.ACTIONS}
_REAL_TIME_KEYS = ("late_us", "heartbeat")


class Connection:
    def __init__(
        self,
        prompter: Prompter,
        external: Iterable[str],
        reset: bool | None,
        tls: Callable[[], SSLContext],
    ) -> None:
        """`reset` is None to reset unless a client is logged on or the server stores its state."""
        self._prompter, self._remote, self._reset = prompter, prompter.remote, reset
        self.server = self._remote.describe()
        self._tls = tls() if self.server.fix_tls else None
        self._external = {name.upper() for name in external}
        self._watches: dict[str, Watch] = {}
        names = [seat.comp_id for seat in self.server.sessions]
        if unknown := self._external - {name.upper() for name in names}:
            hint = suggestion(min(unknown), names)
            raise Unreachable(f"--external: the server has no session {min(unknown)}; {hint}")

    def prepare(self, scenario: Scenario, record: Recorder | None) -> tuple[LiveVenue, Casting]:
        """Raises Unfit."""
        left = {key for key, options in scenario.heading.parties.items() if options.external}
        external = {n for n in scenario.named if n in self._external or plain_key(n) in left}
        check_fit(scenario, self.server, self._reset is not False, external)
        resets = self._resets(external)
        if self.server.durable and not self._reset:
            _spare_what_is_stored(scenario, resets)
        if not resets:
            check_fit(scenario, self.server, False, external)
        body = reset_body(scenario, self.server) if resets else None
        stepped = resets and not external
        recorded = [*MAIN_FEEDS, "xdp_b"] if record else []
        feeds = {*scenario.feeds, *(each for each in recorded if feed_addresses(self.server, each))}
        plan = Plan(body, sorted(feeds), stepped, not _needs_real_time(scenario), record)
        venue = LiveVenue(self._remote, self.server, plan, self._tls)

        def cast(seat: SessionView, transcript: Transcript) -> Party | None:
            if seat.comp_id.upper() not in external:
                return None
            if resets or seat.comp_id not in self._watches:
                self._watches[seat.comp_id] = Watch(self._remote, seat.comp_id)
            watch = self._watches[seat.comp_id]
            return ExternalParty(seat, venue, transcript, self._prompter, watch)

        return venue, cast

    def _resets(self, external: set[str]) -> bool:
        """A reset would log a real client out and lose its orders, so it then takes --reset."""
        if self._reset is not None:
            return self._reset
        states = self._remote.get("/api/sessions")
        present = {each["comp_id"].upper() for each in states if each["state"] == "logged_on"}
        present &= {seat.comp_id.upper() for seat in self.server.sessions}  # Not the console's.
        if present & (external | self._external):
            self._prompter.say("a client is already logged on, so the market is taken as it stands")
            return False
        if present:
            raise Unfit(
                f"{min(present)} is logged on, and a reset would log it out and empty the books"
                f"{' and the --data-dir' * self.server.durable};"
                " give --reset to allow that, or --no-reset to take the market as it stands"
            )
        return True


def _spare_what_is_stored(scenario: Scenario, resets: bool) -> None:
    cost = "would erase what the server has stored in its --data-dir; give --reset to allow that"
    if any(step.name == "reset" for step in scenario.steps):
        raise Unfit(f"its reset step {cost}")
    if resets:
        raise Unfit(f"a reset {cost}, or --no-reset to take the market as it stands")


def _needs_real_time(scenario: Scenario) -> bool:
    """Heartbeats, a session's faults and a late venue go by the real clock."""
    if any(options.heartbeat for options in scenario.heading.parties.values()):
        return True
    return any(
        step.name in _SESSION_STEPS or any(key in step.data for key in _REAL_TIME_KEYS)
        for step in scenario.steps
    )
