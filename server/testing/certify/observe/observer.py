"""One observed run: joins the session, the grader and the injector, and knows when it is over."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from bumpex.config.field_types import NS_PER_S
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.testing.certify.observe.checklist import ObservedChecklist
from bumpex.server.testing.certify.observe.grader import SessionGrader
from bumpex.server.testing.certify.observe.injector import Injector
from bumpex.server.testing.certify.observe.session_tap import ObservedSession
from bumpex.server.testing.certify.observe.venue import ObservedVenue
from bumpex.server.testing.reports.results import CaseResult, RunResults, SkipReason

TICK_S = 0.005
LAST_WORD_NS = 2 * NS_PER_S
"""How long a run goes on after its last case, in case the client objects to what it has read."""


@dataclass(frozen=True)
class ObserveOptions:
    checklist: ObservedChecklist
    comp_ids: Collection[str]
    """The first of these sessions to log on is graded."""
    timeout_s: float
    duration_s: float | None = None
    requires_coverage: bool = False


class Observer:
    """Its driver calls `tick` every `TICK_S`, until `end_reason` is set."""

    def __init__(
        self, live: LiveExchange, options: ObserveOptions, notify: Callable[[str], None]
    ) -> None:
        self.live, self.options, self.checklist = live, options, options.checklist
        self.end_reason: str | None = None
        self.further_results: list[CaseResult] = []
        """Those that the wire cannot show, such as the blotter's."""
        self.grader = SessionGrader(options.timeout_s)
        self.client = ObservedSession(self.grader, options.comp_ids, notify)
        self.client.attach(live.exchange)
        self.venue = ObservedVenue(live, self.client, self.grader, live.exchange.settings.seed)
        self.started_ns = now_ns = self.venue.now_ns
        duration_s = options.duration_s
        self.end_ns = None if duration_s is None else now_ns + round(duration_s * NS_PER_S)
        wanted = {case.id for case in self.checklist.selected}
        self._injector = Injector(self.venue, wanted, self.end_ns)
        self._covered_ns = self._ended_ns = 0
        self._is_cut_short = False

    @property
    def unseen(self) -> list[str]:
        is_decided = self.grader.scorecard.is_decided
        return [case_id for case_id in self.checklist.awaited if not is_decided(case_id)]

    def tick(self) -> None:
        self.client.attach(self.live.exchange)
        self.client.flush()
        self.venue.quote_new_symbols()
        self._injector.tick()
        now_ns = self.venue.now_ns
        is_covered = all(map(self.grader.scorecard.is_decided, self.checklist.awaited))
        self._covered_ns = (self._covered_ns or now_ns) if is_covered else 0
        if self.end_ns is not None and now_ns >= self.end_ns:
            self.end("at the end of --duration")
        elif is_covered and self.checklist.awaited and now_ns - self._covered_ns >= LAST_WORD_NS:
            self.end("with everything covered")

    def end(self, reason: str, is_fault: bool = False) -> None:
        """The first reason stands. A run that a fault has cut short cannot pass."""
        if self.end_reason is None:
            self.end_reason, self._is_cut_short = reason, is_fault
            self.client.detach()
            self._ended_ns = self.venue.now_ns
            if not is_fault:
                self._injector.stop()

    def report(self, with_evidence: bool = True) -> RunResults:
        grader, session = self.grader, self.venue.session
        settings, seconds = (
            self.live.exchange.settings,
            ((self._ended_ns or self.venue.now_ns) - self.started_ns) / 1e9,
        )
        dialect = "pillar" if session.is_pillar else "standard"
        facts = {
            "Client": session.comp_id,
            "Dialect": f"{dialect}, {session.version_name}",
            "Exchange": f"{settings.profile}, {settings.delay_us} µs each way",
            "Observed": f"{seconds:.0f} s with seed {settings.seed}, {grader.traffic}",
            "Ended": self.end_reason or "not yet",
        }

        def result_of(case_id: str) -> CaseResult:
            result = grader.scorecard.result(case_id, with_evidence)
            is_stopped = self._is_cut_short and result.skip_reason is not None
            return replace(result, skip_reason=SkipReason.STOPPED) if is_stopped else result

        return self.checklist.report(
            session.comp_id, result_of, facts, self.options.requires_coverage, self.further_results
        )
