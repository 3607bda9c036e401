"""Builds an order's audit trail from the events that remain, and says what is missing."""

from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate

from msgspec.structs import asdict

from bumpex.engine.audit_notes import AcceptNote, ReplenishNote
from bumpex.server.audit.events import AuditBatch, OutboundReport
from bumpex.server.audit.order_summary import AuditOrderSnapshot, printable_id, summarize
from bumpex.server.audit.timeline import AuditTimeline, TimelineEntry, to_step
from bumpex.server.audit.timeline_builder import DelayRuleCitations, TimelineBuilder
from bumpex.server.audit.trail import Step, Story
from bumpex.server.core.incremental import Incremental

STEPS_PER_YIELD = 25
FIRST_EVENTS = 1000
LAST_EVENTS = 3000

_NO_BEGINNING = "its beginning is gone: the history reached history.max_mb, or was not stored"
_COMPACTED = "the history reached history.max_mb, and kept only the main steps of its early life"
_NO_END = "its latest steps were not stored before the exchange stopped"
_NO_FILLS = "some of its fills were not stored"
_TOO_LONG = "it is too long to give whole, so steps in the middle are left out"
_GAP = "Steps are left out here"
_RESTART = "The exchange restarted. If it had crashed, the last 2 s before that may be missing"


def build_trail(
    batches: list[AuditBatch | None],
    snapshot: AuditOrderSnapshot | None,
    order_type: str | None,
    rules: DelayRuleCitations,
    run_id: int,
) -> Incremental[Story | None]:
    """`snapshot` is the gateway's state of the order, or None if the gateway has forgotten it."""
    reports: list[OutboundReport] = []
    order_ids: list[int] = []
    for batch in filter(None, batches):
        for event in batch.events:
            if isinstance(event, OutboundReport):
                reports.append(event)
            if isinstance(event, AcceptNote):
                order_type = event.kind
            if isinstance(event, OutboundReport | AcceptNote | ReplenishNote):
                order_ids.append(event.order_id)
        yield
    latest = snapshot or (reports[-1] if reports else None)
    if latest is None:
        return None
    echoes = [
        each.echo for each in reports if each.report_type in ("accepted", "rejected", "replaced")
    ]
    summary = summarize(latest, snapshot.echo if snapshot else b"".join(echoes[-1:]), order_type)

    builder = TimelineBuilder(latest.symbol, latest.side == b"1", rules)
    batches = _drop_middle(batches)
    yield from _build_timeline(builder, batches)
    entries = builder.timeline.sorted_entries()
    steps: list[Step] = []
    for index, entry in enumerate(entries):
        if index and entry.run_id != entries[index - 1].run_id:
            steps.append(to_step(_annotation(entry, "restart", _RESTART), entries[0]))
        steps.append(to_step(entry, entries[0]))
        if not index % STEPS_PER_YIELD:
            yield

    # A snapshot that is ahead of the events shows a loss only if they are from an earlier run.
    # Within this run, the order may have moved on during the look-up.
    is_earlier_run = bool(reports) and all(
        batch.run_id != run_id for batch in filter(None, batches)
    )
    lacks_end = (
        is_earlier_run
        and snapshot is not None
        and _progress_key(snapshot) != _progress_key(reports[-1])
    )
    if snapshot is None and summary.open:
        summary.open, summary.status, lacks_end = False, "closed", True
    has_beginning = bool(reports) and reports[0].report_type in ("accepted", "rejected")
    omissions = {
        _NO_BEGINNING: not has_beginning,
        _NO_FILLS: has_beginning
        and None not in batches
        and _net_traded_qty(reports) != reports[-1].cum_qty,
        _COMPACTED: any(batch.carried_forward for batch in filter(None, batches)),
        _NO_END: lacks_end,
        _TOO_LONG: None in batches,
    }
    note = "; ".join(text for text, applies in omissions.items() if applies) or None
    cl_ord_ids = [
        each for report in reports for each in (report.cl_ord_id, report.request_id) if each
    ]
    return Story(
        **asdict(summary),
        cl_ord_ids=[printable_id(each) for each in dict.fromkeys(cl_ord_ids or [latest.cl_ord_id])],
        order_ids=[str(each) for each in dict.fromkeys([*order_ids, latest.order_id]) if each],
        complete=note is None,
        note=note,
        steps=steps,
    )


def _drop_middle(batches: list[AuditBatch | None]) -> list[AuditBatch | None]:
    """Replaces the middle of an overlong trail with None, which marks a gap."""
    sizes = [len(batch.events) if batch else 0 for batch in batches]
    first = bisect_left(list(accumulate(sizes)), FIRST_EVENTS) + 1
    last = bisect_left(list(accumulate(reversed(sizes))), LAST_EVENTS) + 1
    return batches if first + last >= len(batches) else [*batches[:first], None, *batches[-last:]]


def _build_timeline(
    builder: TimelineBuilder, batches: list[AuditBatch | None]
) -> Incremental[None]:
    previous = None
    for batch in batches:
        if batch is None:
            _add_gap(builder.timeline)
        if batch is None or (previous is not None and previous.carried_forward):
            builder.forget_price()
        if batch is not None:
            yield from builder.add_batch(batch)
        previous = batch
        yield


def _add_gap(timeline: AuditTimeline) -> None:
    if timeline.entries:
        timeline.entries.append(_annotation(timeline.entries[-1], "gap", _GAP))


def _annotation(near: TimelineEntry, kind: str, text: str) -> TimelineEntry:
    return replace(near, kind=kind, text=text, rule=None, pbbo=None)


def _net_traded_qty(reports: list[OutboundReport]) -> int:
    return sum(
        -each.trade.qty if each.report_type == "busted" else each.trade.qty - each.trade.earlier_qty
        for each in reports
        if each.trade
    )


def _progress_key(order: AuditOrderSnapshot | OutboundReport) -> tuple[object, ...]:
    return order.cl_ord_id, order.leaves, order.cum_qty
