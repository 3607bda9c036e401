"""Makes an order's story from what is left of its facts, and says what is not left."""

from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate

from msgspec.structs import asdict

from bumpex.engine.notes import Admitted, Refilled
from bumpex.server.audit.facts import Batch, Told
from bumpex.server.audit.narration import DelayRules, Narration
from bumpex.server.audit.sliced import Sliced
from bumpex.server.audit.story import Step, Story
from bumpex.server.audit.summaries import Standing, shown, summarize
from bumpex.server.audit.timeline import Mark, Timeline, as_step

SLICE_STEPS = 25
FIRST_FACTS = 1000
LAST_FACTS = 3000

_NO_BEGINNING = "its beginning is gone: the history reached history.max_mb, or was not stored"
_THINNED = "the history reached history.max_mb, and kept only the main steps of its early life"
_NO_END = "its latest steps were not stored before the exchange stopped"
_NO_FILLS = "some of its fills were not stored"
_TOO_LONG = "it is too long to give whole, so steps in the middle are left out"
_GAP = "Steps are left out here"
_RESTART = "The exchange restarted. If it had crashed, the last 2 s before that may be missing"


def tell(
    batches: list[Batch | None],
    ticket: Standing | None,
    order_type: str | None,
    rules: DelayRules,
    run: int,
) -> Sliced[Story | None]:
    """`ticket` is the gateway's, if it still has one."""
    reports: list[Told] = []
    order_ids: list[int] = []
    for batch in filter(None, batches):
        for fact in batch.facts:
            if isinstance(fact, Told):
                reports.append(fact)
            if isinstance(fact, Admitted):
                order_type = fact.kind
            if isinstance(fact, Told | Admitted | Refilled):
                order_ids.append(fact.order_id)
        yield
    latest = ticket or (reports[-1] if reports else None)
    if latest is None:
        return None
    terms = [each.echo for each in reports if each.what in ("accepted", "rejected", "replaced")]
    summary = summarize(latest, ticket.echo if ticket else b"".join(terms[-1:]), order_type)

    narration = Narration(latest.symbol, latest.side == b"1", rules)
    batches = _ends_of(batches)
    yield from _narrate(narration, batches)
    marks = narration.timeline.in_order()
    steps: list[Step] = []
    for index, mark in enumerate(marks):
        if index and mark.run != marks[index - 1].run:
            steps.append(as_step(_aside(mark, "restart", _RESTART), marks[0]))
        steps.append(as_step(mark, marks[0]))
        if not index % SLICE_STEPS:
            yield

    # Within this run, a ticket is ahead of the facts only by what happened during the look-up.
    is_old = bool(reports) and all(batch.run != run for batch in filter(None, batches))
    stale = is_old and ticket is not None and _state(ticket) != _state(reports[-1])
    if ticket is None and summary.open:
        summary.open, summary.status, stale = False, "closed", True
    begins = bool(reports) and reports[0].what in ("accepted", "rejected")
    lacks = {
        _NO_BEGINNING: not begins,
        _NO_FILLS: begins and None not in batches and _traded(reports) != reports[-1].cum_qty,
        _THINNED: any(batch.carried for batch in filter(None, batches)),
        _NO_END: stale,
        _TOO_LONG: None in batches,
    }
    note = "; ".join(text for text, is_so in lacks.items() if is_so) or None
    names = [name for each in reports for name in (each.cl_ord_id, each.request_id) if name]
    return Story(
        **asdict(summary),
        cl_ord_ids=[shown(each) for each in dict.fromkeys(names or [latest.cl_ord_id])],
        order_ids=[str(each) for each in dict.fromkeys([*order_ids, latest.order_id]) if each],
        complete=note is None,
        note=note,
        steps=steps,
    )


def _ends_of(batches: list[Batch | None]) -> list[Batch | None]:
    """Leaves out the middle of a story that is too long."""
    sizes = [len(batch.facts) if batch else 0 for batch in batches]
    first = bisect_left(list(accumulate(sizes)), FIRST_FACTS) + 1
    last = bisect_left(list(accumulate(reversed(sizes))), LAST_FACTS) + 1
    return batches if first + last >= len(batches) else [*batches[:first], None, *batches[-last:]]


def _narrate(narration: Narration, batches: list[Batch | None]) -> Sliced[None]:
    previous = None
    for batch in batches:
        if batch is None:
            _mark_gap(narration.timeline)
        if batch is None or (previous is not None and previous.carried):
            narration.forget_price()
        if batch is not None:
            yield from narration.read(batch)
        previous = batch
        yield


def _mark_gap(timeline: Timeline) -> None:
    if timeline.marks:
        timeline.marks.append(_aside(timeline.marks[-1], "gap", _GAP))


def _aside(near: Mark, kind: str, text: str) -> Mark:
    return replace(near, kind=kind, text=text, rule=None, pbbo=None)


def _traded(reports: list[Told]) -> int:
    return sum(
        -each.trade.qty if each.what == "busted" else each.trade.qty
        for each in reports
        if each.trade
    )


def _state(order: Standing | Told) -> tuple[object, ...]:
    return order.cl_ord_id, order.leaves, order.cum_qty
