"""Makes an order's story from what is left of its facts, and says what is not left."""

from dataclasses import replace

from msgspec.structs import asdict

from bumpex.engine.notes import Admitted, Refilled
from bumpex.gateway.orders.ticket import Ticket
from bumpex.server.history.facts import Batch, Told
from bumpex.server.history.finding import Sliced
from bumpex.server.history.narration import DelayRules, Narration
from bumpex.server.history.story import Step, Story
from bumpex.server.history.summaries import shown, summarize
from bumpex.server.history.timeline import Mark, Timeline, as_step

SLICE_STEPS = 25
FIRST_STEPS = 500
LAST_STEPS = 1500

_NO_BEGINNING = "its beginning is gone: the history reached history.max_mb, or was not stored"
_THINNED = "the history reached history.max_mb, and kept only the main steps of its early life"
_NO_END = "its latest steps were not stored before the exchange stopped"
_TOO_LONG = "it is too long to give whole, so steps in the middle are left out"
_GAP = "Steps are left out here"
_RESTART = "The exchange restarted. If it had crashed, the last 2 s before that may be missing"


def tell(
    batches: list[Batch | None],
    ticket: Ticket | None,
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
    yield from _narrate(narration, batches)
    marks = narration.timeline.in_order()
    too_long = None in batches or len(marks) > FIRST_STEPS + LAST_STEPS
    if len(marks) > FIRST_STEPS + LAST_STEPS:
        marks[FIRST_STEPS:-LAST_STEPS] = [_aside(marks[FIRST_STEPS], "gap", _GAP)]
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
    lacks = {
        _NO_BEGINNING: not reports or reports[0].what not in ("accepted", "rejected"),
        _THINNED: any(batch.carried for batch in filter(None, batches)),
        _NO_END: stale,
        _TOO_LONG: too_long,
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


def _narrate(narration: Narration, batches: list[Batch | None]) -> Sliced[None]:
    previous = None
    for batch in batches:
        if batch is None:
            _mark_gap(narration.timeline)
        if batch is None or (previous is not None and previous.carried):
            narration.forget_price()
        if batch is not None:
            narration.read(batch)
        previous = batch
        yield


def _mark_gap(timeline: Timeline) -> None:
    if timeline.marks:
        timeline.marks.append(_aside(timeline.marks[-1], "gap", _GAP))


def _aside(near: Mark, kind: str, text: str) -> Mark:
    return replace(near, kind=kind, text=text, rule=None, pbbo=None)


def _state(order: Ticket | Told) -> tuple[object, ...]:
    return order.cl_ord_id, order.leaves, order.cum_qty
