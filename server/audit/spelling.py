"""Spells shorthand out as facts, each of which stands by itself."""

from collections.abc import Iterable

from bumpex.engine.notes import Note
from bumpex.gateway.orders.ticket import NEW, PARTLY_FILLED
from bumpex.server.audit.facts import Fact, Heard, Moment, Told, Trade, Wanted
from bumpex.server.audit.shorthand import (
    Acknowledgement,
    Hearing,
    Instant,
    Jotting,
    LocalFill,
    OtherReport,
    Slice,
)
from bumpex.server.audit.sliced import Sliced

SLICE_JOTTINGS = 32


def spell_out(parts: Iterable[list[Jotting]], wanted: Wanted) -> Sliced[list[Fact]]:
    """The wanted facts about orders, with the Heard and the Moment that each belongs to."""
    facts: list[Fact] = []
    heard: Hearing | None = None
    has_moment = False
    for part in parts:
        for count, jotting in enumerate(part):
            if not count % SLICE_JOTTINGS:
                yield
            if isinstance(jotting, Slice):
                work = jotting
            elif isinstance(jotting, Instant):
                at, heard, has_moment = jotting, jotting.heard or heard, False
            elif wanted(jotting):
                if heard is not None:
                    facts.append(Heard(*heard))
                    heard = None
                anchor = at.now_ns, at.requotes, work.clock, at.symbol, at.pbbo
                if isinstance(jotting, Note):
                    if not has_moment:
                        facts.append(Moment(*anchor, work.departure))
                        has_moment = True
                    facts.append(jotting)
                else:
                    facts.append(_told(jotting, at, work))
        yield
    return facts


def _told(report: Acknowledgement | LocalFill | OtherReport, at: Instant, work: Slice) -> Told:
    told = Told(
        at.now_ns,
        at.requotes,
        work.clock,
        at.symbol,
        at.pbbo,
        report.ref,
        what="accepted",
        session=report.session,
        cl_ord_id=report.cl_ord_id,
        order_id=report.order_id,
        side=report.side,
        status=NEW,
        qty=report.qty,
        leaves=report.qty,
        cum_qty=0,
        notional=0,
        seq=report.seq,
        fate="",
        dispatch=work.dispatch,
    )
    if isinstance(report, Acknowledgement):
        told.answers, told.echo = True, report.echo
        return told
    told.leaves, told.cum_qty, told.notional = report.leaves, report.cum_qty, report.notional
    if isinstance(report, LocalFill):
        told.what, told.status = "filled", report.outcome or PARTLY_FILLED
        told.trade = Trade(report.last_price, report.last_qty)
    else:
        told.what, told.status, told.fate = report.what, report.status, report.fate
        told.trade, told.answers, told.echo = report.trade, report.answers, report.echo
        told.cause, told.request_id, told.new_qty = report.cause, report.request_id, report.new_qty
    return told
