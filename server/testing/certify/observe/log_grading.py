"""Grades the sessions of a FIX log, by the same checks as a live session."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bumpex.config.text_files import InputFileError
from bumpex.server.testing.certify.observe.checklist import ObservedChecklist
from bumpex.server.testing.certify.observe.grader import SessionGrader
from bumpex.server.testing.certify.observe.log_survey import (
    LoggedSession,
    looks_garbled,
    survey_sessions,
)
from bumpex.server.testing.certify.observe.wire_line import (
    FROM_CLIENT,
    GARBLED,
    TO_CLIENT,
    WireLine,
)
from bumpex.server.testing.fix_logs.reader import LoggedMessage, read_fix_logs
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, RunResults


class GradedLog:
    """The log is read twice: once to find its sessions, and once to grade them."""

    def __init__(
        self, paths: Sequence[Path], comp_ids: Collection[str], exchange_comp_id: str | None
    ) -> None:
        for path in paths:
            if path.exists() and not path.is_file():
                raise InputFileError(
                    f"--log: {path} is not a file; a log is read twice, so save it first"
                )
        # QuickFIX leaves an empty GLOBAL log beside each session's.
        filled = [each for each in paths if not each.is_file() or each.stat().st_size]
        self._paths, self._remarks = filled or paths, Remarks()
        self._comp_ids, self._exchange_comp_id = set(comp_ids), exchange_comp_id
        self.sessions = [
            each
            for each in survey_sessions(self._read(self._remarks))
            if not comp_ids or each.client.comp_id in comp_ids
        ]
        if not self.sessions:
            found = ", ".join(
                e.name for e in survey_sessions(read_fix_logs(self._paths, Remarks()))
            )
            raise InputFileError(f"--log: no session has those CompIDs; the log has {found}")

    @property
    def dialect(self) -> str:
        return "pillar" if all(each.exchange.is_pillar for each in self.sessions) else "standard"

    def grade(
        self, checklist: ObservedChecklist, timeout_s: float, requires_coverage: bool
    ) -> RunResults:
        is_damaged = any(each.startswith("left out") for each in self._remarks.counts)
        graders = {
            each.name: SessionGrader(timeout_s, is_damaged or each.omission is not None)
            for each in self.sessions
        }
        self._feed(graders)
        facts = {"Log": ", ".join(map(str, self._paths))}
        for session in self.sessions:
            lacks = f". The log is not whole: {session.omission}" if session.omission else ""
            facts[f"Session {_printable(session.name)}"] = graders[session.name].traffic + lacks
        if unread := self._remarks.lines():
            facts["Lines"] = _printable("; ".join(unread))
        subject = _printable(", ".join(dict.fromkeys(e.client.comp_id for e in self.sessions)))

        def result_of(case_id: str) -> CaseResult:
            return _merge({_printable(n): e.scorecard.result(case_id) for n, e in graders.items()})

        return checklist.report(subject, result_of, facts, requires_coverage)

    def _read(self, remarks: Remarks) -> Iterator[LoggedMessage]:
        for message in read_fix_logs(self._paths, remarks):
            parties = (message.tags[49], message.tags[56])
            has_client = not (self._comp_ids and self._comp_ids.isdisjoint(parties))
            if has_client and self._exchange_comp_id in (None, *parties):
                yield message

    def _feed(self, graders: dict[str, SessionGrader]) -> None:
        routes: dict[tuple[str, str], tuple[LoggedSession, SessionGrader, bool]] = {}
        for each in self.sessions:
            grader, pair = graders[each.name], (each.client.comp_id, each.exchange.comp_id)
            routes[pair] = routes[pair[::-1]] = each, grader, each.shows_garbled_messages
        time_ns = 0
        for message in self._read(Remarks()):
            tags, time_ns = message.tags, message.time_ns or time_ns
            if (route := routes.get((tags[49], tags[56]))) is None:
                continue
            session, grader, shows_garbled = route
            kind = FROM_CLIENT if tags[49] == session.client.comp_id else TO_CLIENT
            is_garbled = shows_garbled and looks_garbled(message)
            pairs = [*message.pairs, (10, message.checksum)]
            grader.add(WireLine.from_pairs(kind, time_ns, pairs, GARBLED * is_garbled))


def _merge(results: dict[str, CaseResult]) -> CaseResult:
    """A case fails if it fails in any session. A pass names the sessions that showed it."""
    if len(results) == 1:
        return next(iter(results.values()))
    remarks = [f"{name}: {text}" for name, each in results.items() for text in each.remarks]
    for outcome in (CaseOutcome.FAILED, CaseOutcome.PASSED):
        if names := [name for name, each in results.items() if each.outcome is outcome]:
            first = results[names[0]]
            if outcome is CaseOutcome.FAILED:
                remarks += (f"{name}: {results[name].message}" for name in names[1:])
                return replace(first, message=f"{names[0]}: {first.message}", remarks=remarks)
            only = f"Seen only in {', '.join(names)}" if len(names) < len(results) else ""
            return replace(first, message=only, remarks=remarks)
    return replace(next(iter(results.values())), remarks=remarks)


def _printable(text: str) -> str:
    """Spells out the bytes that were not UTF-8."""
    return text.encode(errors="surrogateescape").decode(errors="backslashreplace")
