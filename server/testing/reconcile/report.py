"""Turns a reconciliation into lines for a terminal, and into the cases of a report."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from bumpex.server.audit.trail import Story, format_headline
from bumpex.server.testing.reconcile.comparison import BlotterBreak, Reconciliation
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult

MAX_EXPLAINED_BREAKS = 50
"""Each order's reports take a search of the history, so only this many breaks get theirs."""
MAX_REPORT_LINES = 40
NO_HISTORY = "Its reports are not in the exchange's history"
_CASE = CaseResult(
    "blotter", "The firm's blotter agrees with the exchange's record", CaseOutcome.FAILED, "blotter"
)
_REPORTED_STEPS = ("filled", "busted", "corrected", "cancelled", "replaced", "rejected", "reduced")


def breaks_to_explain(result: Reconciliation) -> list[tuple[BlotterBreak, int]]:
    """The breaks that should get their reports, each with the key of its order's audit trail."""
    keyed = [(each, int(each.order.key)) for each in result.breaks if each.order]
    if len(keyed) > MAX_EXPLAINED_BREAKS:
        result.remarks.append(
            f"Only the first {MAX_EXPLAINED_BREAKS} orders are shown with their reports;"
            " `bumpex explain` shows any other"
        )
    return keyed[:MAX_EXPLAINED_BREAKS]


def report_lines(trail: Story) -> list[str]:
    """What happened to an order, and the MsgSeqNum of each report that said so."""
    steps = [each for each in trail.steps if each.kind in (*_REPORTED_STEPS, "refused", "reported")]
    lines = [f"{each.time}  {each.text}" for each in steps]
    if len(lines) > MAX_REPORT_LINES:
        half, left_out = MAX_REPORT_LINES // 2, len(lines) - MAX_REPORT_LINES
        lines[half:-half] = [f"... and {left_out} more, which `bumpex explain` shows"]
    return [*lines, *([trail.note] if trail.note else [])]


def headline(result: Reconciliation) -> str:
    counts = Counter(each.kind for each in result.breaks)
    verdict = "Agrees" if result.has_passed else "Differs" if result.breaks else "Incomplete"
    return (
        f"{verdict}: {result.agreed} agree, {counts['differs']} differ,"
        f" {counts['missing']} missing from the blotter, {counts['extra']} extra in it"
    )


def scope_lines(result: Reconciliation) -> Iterator[str]:
    yield f"Sessions: {', '.join(result.sessions) or 'none'}"
    yield f"Columns compared: {', '.join(result.blotter.columns)}"
    yield from result.remarks
    if result.doubt:
        yield f"This is no pass, because {result.doubt}"


def break_lines(each: BlotterBreak) -> Iterator[str]:
    yield f"{each.kind.upper()} {each.cl_ord_id}: {each.why}"
    for difference in each.differences:
        ours, theirs = difference.expected, difference.actual or "nothing"
        yield f"  {difference.name}: the exchange has {ours}, the blotter {theirs}"
    if each.order:
        yield f"  {format_headline(each.order)}"
    yield from (f"    {line}" for line in each.reports)


def as_case(result: Reconciliation) -> CaseResult:
    """The whole comparison as one case, for a certification report."""
    shown = result.breaks[:MAX_EXPLAINED_BREAKS]
    lines = [headline(result), *(line for each in shown for line in break_lines(each))]
    if len(result.breaks) > len(shown):
        lines.append(f"... and {len(result.breaks) - len(shown)} more")
    return replace(
        _CASE,
        outcome=CaseOutcome.PASSED if result.has_passed else CaseOutcome.FAILED,
        description=f"{result.blotter.name}. {headline(result)}",
        message="" if result.has_passed else "\n".join(lines),
        remarks=list(scope_lines(result)),
    )


def unreadable_case(why: str) -> CaseResult:
    return replace(_CASE, message=f"The blotter could not be compared: {why}")


def as_json(result: Reconciliation) -> dict[str, object]:
    return {
        "version": 1,
        "passed": result.has_passed,
        "headline": headline(result),
        "sessions": result.sessions,
        "columns": result.blotter.columns,
        "agreed": result.agreed,
        "doubt": result.doubt or None,
        "remarks": result.remarks,
        "breaks": [
            {
                "kind": each.kind,
                "cl_ord_id": each.cl_ord_id,
                "line": each.line,
                "why": each.why,
                "order": each.order,
                "differences": [
                    {"column": one.name, "exchange": one.expected, "blotter": one.actual}
                    for one in each.differences
                ],
                "reports": each.reports,
            }
            for each in result.breaks
        ],
    }
