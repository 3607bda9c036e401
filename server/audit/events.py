"""The self-contained events from which an order's audit trail is built.

An open order that outlives its segment file is stored in this form, with the engine's notes. So a
tag keeps its meaning, and a new field goes last, with a default. `now_ns` is always real time.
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
from bumpex.server.core.send_times import FeedSendTimes, FixSendTimes

PbboPrices = tuple[int | None, int | None]
"""The protected best bid and offer."""
ClockAnchor = tuple[int, int, float]
"""`MarketClock.anchor`: a real time, the market time at that moment, and the clock's speed."""
EventFilter = Callable[[Any], bool]
"""Says whether a note or a report is wanted."""


class PbboChange(Struct, array_like=True, gc=False):
    """A change in a PBBO. Its number places it among the events of the same instant."""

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
    """How many PBBO changes there had been by then."""
    read_ns: int


class TimedEvent(Struct, array_like=True, gc=False):
    """An event with enough context to work out the market time and the PBBO of nearby moments."""

    now_ns: int
    pbbo_change_count: int
    clock: ClockAnchor
    symbol: str
    pbbo: PbboPrices | None

    def market_ns(self, now_ns: int) -> int:
        real_ns, market_ns, speed = self.clock
        return market_ns + round((now_ns - real_ns) * speed)


class CommandRun(TimedEvent, tag=21):
    """The engine ran a command, whose notes follow. A market-wide command's `symbol` is empty."""

    ref: ClassVar[int] = 0
    feed_times: FeedSendTimes


class ReportedTrade(Struct, array_like=True, gc=False):
    price: int
    qty: int
    venue: str = ""
    """Given for a fill at an Away Market."""
    earlier_qty: int = 0
    """In a correction, the shares that the trade had before it."""


class OutboundReport(TimedEvent, tag=22):
    """A report to the order's sender, with the order as it then stood."""

    ref: int
    report_type: str
    """The `ReportWriter` method that wrote the report, without its `on_`."""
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
    """Empty if the report went straight into the delay."""
    fix_times: FixSendTimes
    trade: ReportedTrade | None = None
    is_response: bool = False
    """True for the first answer to the latest `InboundMessage`."""
    echo: bytes = b""
    cause: tuple[int, str] | None = None
    request_id: bytes = b""
    new_qty: int | None = None
    """Given if the request is a replace."""


EngineNote = AcceptNote | PriceNote | FillNote | CancelNote | DisplayNote | ReplenishNote | TextNote
AuditEvent = InboundMessage | CommandRun | OutboundReport | EngineNote


class AuditBatch(Struct, array_like=True):
    """The events of one page, or those of them that concern some orders."""

    run_id: int
    """When the recording run started, since the epoch. Real times compare only within a run."""
    number: int
    events: list[AuditEvent]
    pbbo_changes: list[PbboChange] | None
    """The PBBO changes around the events' times, or None if there were too many to keep."""
    carried_forward: bool = False
    """True if compaction copied the batch, which then holds only orders that were still open."""


class OrderIdIndex(Struct, array_like=True):
    refs: set[int]
    order_ids: set[int]
    cl_ord_ids: set[bytes]


def select_events(events: Iterable[AuditEvent], wanted: EventFilter) -> list[AuditEvent]:
    """Returns the wanted order events, each after its `InboundMessage` and `CommandRun`."""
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
