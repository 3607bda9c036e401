"""Prepares a live server for each scenario: the reset, the external parties and the clock mode."""

from collections.abc import Callable, Iterable
from ssl import SSLContext

from bumpex.config.field_types import normalize_key, suggest_choice
from bumpex.server.control import sessions
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.context import PartyFactory
from bumpex.server.testing.scenarios.feed_queues import MAIN_FEEDS
from bumpex.server.testing.scenarios.live.compatibility import (
    build_reset_body,
    check_compatible,
    feed_addresses,
    start_settings,
)
from bumpex.server.testing.scenarios.live.external_party import (
    ExternalClientOptions,
    ExternalParty,
    ExternalSessionMonitor,
)
from bumpex.server.testing.scenarios.live.venue import LiveRunOptions, LiveVenue
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.scenario import Scenario
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript
from bumpex.server.testing.scenarios.venue import (
    DatagramRecorder,
    ScenarioUnsupported,
    ServerUnreachable,
)

_SESSION_STEPS = {action.step for action in sessions.ACTIONS}
_REAL_TIME_KEYS = {"late_us", "heartbeat"}


class LiveScenarioSetup:
    def __init__(
        self,
        external_options: ExternalClientOptions,
        external: Iterable[str],
        reset: bool | None,
        tls: Callable[[], SSLContext],
    ) -> None:
        """With `reset` None, the server is reset before each scenario if that loses nothing.

        If an external party is logged on, the market is taken as it stands. If another client is,
        or the server has a data directory, the scenario is skipped.
        """
        self._external_options, self._reset = external_options, reset
        self._api = external_options.api
        self.server = self._api.fetch_server_view()
        self._tls = tls() if self.server.fix_tls else None
        self._external = {name.upper() for name in external}
        self._monitors: dict[str, ExternalSessionMonitor] = {}
        names = [session.comp_id for session in self.server.sessions]
        if unknown := self._external - {name.upper() for name in names}:
            hint = suggest_choice(min(unknown), names)
            raise ServerUnreachable(f"--external: the server has no session {min(unknown)}; {hint}")

    def prepare(
        self, scenario: Scenario, record: DatagramRecorder | None
    ) -> tuple[LiveVenue, PartyFactory]:
        """Raises ScenarioUnsupported if the server cannot run the scenario."""
        marked_external = {
            key for key, options in scenario.heading.parties.items() if options.external
        }
        external = {
            n
            for n in scenario.summary.party_names
            if n in self._external or normalize_key(n) in marked_external
        }
        for each in self.server.sessions:
            if each.dialect == "binary" and each.comp_id.upper() in external:
                raise ScenarioUnsupported(
                    f"{each.comp_id} is a binary session, and only a FIX client can be external;"
                    " grade a binary client with 'bumpex certify --dialect binary'"
                )
        check_compatible(scenario, self.server, self._reset is not False, external)
        resets = self._should_reset(external)
        if self.server.durable and not self._reset:
            _protect_stored_state(scenario, resets)
        if not resets:
            check_compatible(scenario, self.server, False, external)
        body = build_reset_body(scenario, self.server) if resets else None
        stepped = resets and not external
        recorded = [*MAIN_FEEDS, "xdp_b"] if record else []
        feeds = {
            *scenario.summary.feeds,
            *(each for each in recorded if feed_addresses(self.server, each)),
        }
        caveats = [
            f"no step names {name}, so its own client took no part"
            for name in sorted(self._external - external)
        ]
        if not resets and (unused := start_settings(scenario)):
            caveats.append(f"with no reset, the server did not take the file's {', '.join(unused)}")
        if external and "after" in scenario.summary.keys:
            caveats.append("after is not checked following a step of your own client")
        run_options = LiveRunOptions(
            body, sorted(feeds), stepped, not _needs_real_time(scenario), record, caveats
        )
        venue = LiveVenue(self._api, self.server, run_options, self._tls)

        def create_party(session: SessionView, transcript: ScenarioTranscript) -> Party | None:
            if session.comp_id.upper() not in external:
                return None
            if resets or session.comp_id not in self._monitors:
                self._monitors[session.comp_id] = ExternalSessionMonitor(self._api, session.comp_id)
            monitor = self._monitors[session.comp_id]
            return ExternalParty(session, venue, transcript, self._external_options, monitor)

        return venue, create_party

    def _should_reset(self, external: set[str]) -> bool:
        """A reset logs clients out and drops their orders, so a logged-on one needs --reset."""
        if self._reset is not None:
            return self._reset
        states = self._api.get("/api/sessions")
        logged_on = {each["comp_id"].upper() for each in states if each["state"] == "logged_on"}
        # The console's session is not among the configured ones, and does not count.
        logged_on &= {session.comp_id.upper() for session in self.server.sessions}
        if logged_on & (external | self._external):
            self._external_options.prompt(
                "a client is already logged on, so the market is taken as it stands"
            )
            return False
        if logged_on:
            raise ScenarioUnsupported(
                f"{min(logged_on)} is logged on, and a reset would log it out and empty the books"
                f"{' and the --data-dir' * self.server.durable};"
                " give --reset to allow that, or --no-reset to take the market as it stands"
            )
        return True


def _protect_stored_state(scenario: Scenario, resets: bool) -> None:
    cost = "would erase what the server has stored in its --data-dir; give --reset to allow that"
    if "reset" in scenario.summary.step_names:
        raise ScenarioUnsupported(f"its reset step {cost}")
    if resets:
        raise ScenarioUnsupported(f"a reset {cost}, or --no-reset to take the market as it stands")


def _needs_real_time(scenario: Scenario) -> bool:
    """Heartbeats, session faults and late away markets need real time, which cannot be skipped."""
    if any(options.heartbeat for options in scenario.heading.parties.values()):
        return True
    summary = scenario.summary
    return bool(summary.step_names & _SESSION_STEPS or summary.keys & _REAL_TIME_KEYS)
