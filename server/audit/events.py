"""What a story is told from, in the order that it happened. Nothing here is in words yet.

An open order that outlives its file is stored in this form, with the engine's notes: a tag keeps
its meaning, and a new field goes last, with a default. `now_ns` is always on the real clock.
"""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import msgspec
from msgspec import Struct

from bumpex.engine.audit_notes import (
    AcceptNote,
    CancelNote,
    DisplayNote,
    FillNote,
    PriceNote,
    ReplenishNote,
    TextNote,
)
from bumpex.server.core.feed_send_times import FeedSendTimes
from bumpex.server.core.send_times import FixSendTimes

PbboPrices = tuple[int | None, int | None]
"""A PBBO."""
ClockAnchor = tuple[int, int, float]
"""`MarketClock.setting`."""
EventFilter = Callable[[Any], bool]
"""Picks among notes and reports."""


class PbboChange(Struct, array_like=True, gc=False):
    """A change in a PBBO. Its number orders it among facts of the same instant."""

    number: int
    now_ns: int
    symbol: str
    old: PbboPrices
    new: PbboPrices


class InboundMessage(Struct, array_like=True, gc=False, tag=20):
    """A FIX message left the delay."""

    ref: ClassVar[int] = 0
    now_ns: int
    pbbo_change_count: int
    """How many there had been."""
    read_ns: int


class TimedEvent(Struct, array_like=True, gc=False):
    """An instant, from which the market time and the PBBO of those around it can be worked out."""

    now_ns: int
    pbbo_change_count: int
    clock: ClockAnchor
    symbol: str
    pbbo: PbboPrices | None

    def market_ns(self, now_ns: int) -> int:
        real_ns, market_ns, speed = self.clock
        return market_ns + round((now_ns - real_ns) * speed)


class CommandRun(TimedEvent, tag=21):
    """The engine ran a command. Its notes follow. One for all symbols names none."""

    ref: ClassVar[int] = 0
    feed_times: FeedSendTimes


class ReportedTrade(Struct, array_like=True, gc=False):
    price: int
    qty: int
    venue: str = ""
    """Given for a fill at an Away Market."""


class OutboundReport(TimedEvent, tag=22):
    """A report to the order's sender, with the order as it then stood."""

    ref: int
    report_type: str
    """The method of `Writer`."""
    session: str
    cl_ord_id: bytes
    order_id: int
    side: bytes
    status: bytes
    qty: int
    leaves: int
    cum_qty: int
    notional: int
    seq: int
    delivery_status: str
    """Empty if it went straight into the delay."""
    fix_times: FixSendTimes
    trade: ReportedTrade | None = None
    is_response: bool = False
    """It is the first answer to the latest message that was heard."""
    echo: bytes = b""
    cause: tuple[int, str] | None = None
    request_id: bytes = b""
    new_qty: int | None = None
    """Given if the request is a replace."""


EngineNote = AcceptNote | PriceNote | FillNote | CancelNote | DisplayNote | ReplenishNote | TextNote
AuditEvent = InboundMessage | CommandRun | OutboundReport | EngineNote


class AuditBatch(Struct, array_like=True):
    run_id: int
    """When its process started, since the epoch. Real times compare only within a run."""
    number: int
    events: list[AuditEvent]
    pbbo_changes: list[PbboChange] | None
    """Those near its facts. None if there were too many to keep."""
    carried_forward: bool = False
    """It has outlived its neighbours, and holds only orders that were still open."""


class OrderIdIndex(Struct, array_like=True):
    refs: set[int]
    order_ids: set[int]
    cl_ord_ids: set[bytes]


def select_events(events: Iterable[AuditEvent], wanted: EventFilter) -> list[AuditEvent]:
    """The wanted facts about orders, with the Heard and the Moment that each belongs to."""
    selected: list[AuditEvent] = []
    markers: dict[type, AuditEvent] = {}
    for event in events:
        if not event.ref:
            markers.pop(type(event), None)
            markers[type(event)] = event
        elif wanted(event):
            selected += markers.values()
            markers.clear()
            selected.append(event)
    return selected


encode = msgspec.msgpack.Encoder().encode
decode_batch = msgspec.msgpack.Decoder(AuditBatch).decode
decode_index = msgspec.msgpack.Decoder(OrderIdIndex).decode
