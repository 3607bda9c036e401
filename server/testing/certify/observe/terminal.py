"""Prints each case as it is decided, and what the client should send for the rest."""

from collections.abc import Sequence

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.certify.observe.cases import OBSERVED_CASES
from bumpex.server.testing.certify.observe.checklist import ObservedChecklist
from bumpex.server.testing.certify.observe.observer import Observer
from bumpex.server.testing.certify.terminal import echo
from bumpex.server.testing.reports.results import CaseOutcome

KEYS_HELP = "q and Enter, or Ctrl-C, ends the run and writes the reports"
REMINDER_NS = 5 * NS_PER_S
"""What is still to be seen is shown once nothing has been decided for this long."""


class ObservedProgressPrinter:
    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._shown = dict.fromkeys(
            (e.id for e in observer.checklist.selected), CaseOutcome.SKIPPED
        )
        self._reminder_ns: int | None = None

    def show_changes(self) -> None:
        observer = self._observer
        scorecard, now_ns = observer.grader.scorecard, observer.venue.now_ns
        for case_id, shown in self._shown.items():
            if (outcome := scorecard.outcome(case_id)) is not shown:
                self._shown[case_id], self._reminder_ns = outcome, now_ns + REMINDER_NS
                self._show_case(case_id)
        if self._reminder_ns is not None and now_ns >= self._reminder_ns:
            self._reminder_ns = None
            show_unseen(observer.unseen)

    def _show_case(self, case_id: str) -> None:
        result = self._observer.grader.scorecard.result(case_id, with_evidence=False)
        title = f"{result.group}/{result.id}: {result.name}"
        if result.outcome is CaseOutcome.PASSED:
            echo(f"PASS {title}", "green")
        elif result.outcome is CaseOutcome.FAILED:
            echo(f"FAIL {title}", "red", bold=True)
            for line in (result.message, *result.differences):
                echo(f"     {line}", "red")
        else:
            echo(f"OPEN {title}, since a later message has put it in doubt", "yellow")


def what_to_send(case_ids: Sequence[str]) -> dict[str, list[str]]:
    """Groups the cases by what the client must do for them."""
    grouped: dict[str, list[str]] = {}
    for case_id in case_ids:
        grouped.setdefault(OBSERVED_CASES[case_id].to_send, []).append(case_id)
    return grouped


def show_unseen(case_ids: Sequence[str]) -> None:
    if case_ids:
        echo(f"\nNot seen yet: {len(case_ids)}", bold=True)
        for to_send, cases in what_to_send(case_ids).items():
            echo(f"  > {to_send[0].upper()}{to_send[1:]}, for {', '.join(cases)}")


def show_observed_case_list(checklist: ObservedChecklist) -> None:
    width, group = max(len(case.id) for case in checklist.observed), None
    for case in checklist.observed:
        if case.group != group:
            echo(group := case.group, bold=True)
        marks = [
            *case.needs,
            *["disruptive"] * case.is_disruptive,
            *["incidental"] * case.is_incidental,
        ]
        echo(f"  {case.id:<{width}}  {case.name}" + f"  [{', '.join(marks)}]" * bool(marks))
        echo(f"  {'':<{width}}    {case.to_send}", "cyan")
    echo(f"{len(checklist.selected)} of {len(checklist.cases)} cases can be observed")
