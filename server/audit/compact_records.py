"""What is recorded beside every order: only what cannot be worked out when its story is asked for.

A Slice holds for all that follows it, up to the next one, and so does an Instant. `spelling.py`
turns these into facts. They are stored, so a tag keeps its meaning, and a new field goes last,
with a default.
"""

import msgspec
from msgspec import Struct

from bumpex.server.audit.events import (
    ClockAnchor,
    EngineNote,
    PbboChange,
    PbboPrices,
    ReportedTrade,
)
from bumpex.server.core.feed_send_times import FeedSendTimes
from bumpex.server.core.send_times import FixSendTimes

InboundTimes = tuple[int, int, int]
"""The fields of a `Heard`."""


class SliceRecord(Struct, array_like=True, gc=False, tag=30):
    """One slice of the exchange's work."""

    clock: ClockAnchor
    fix_times: FixSendTimes
    feed_times: FeedSendTimes

    @property
    def last_sent_ns(self) -> int:
        """When the last of its output left. 0 if it had none."""
        feeds = self.feed_times
        return max(self.fix_times.sent_ns, feeds.proprietary_ns or feeds.sip_ns or 0)


class TimestampRecord(Struct, array_like=True, gc=False, tag=31):
    """The engine ran a command, whose notes follow, or the gateway had a report to make."""

    now_ns: int
    pbbo_change_count: int
    symbol: str
    pbbo: PbboPrices | None
    inbound: InboundTimes | None
    """The latest FIX message to leave the delay, unless an earlier Instant has it."""


class ReportRecord(Struct, array_like=True, gc=False):
    """A report to an order's sender. Its fields are those of `Told`."""

    ref: int
    session: str
    cl_ord_id: bytes
    order_id: int
    side: bytes
    qty: int
    seq: int


class AckRecord(ReportRecord, tag=32):
    """One that answers the latest message, and went straight into the delay."""

    echo: bytes


class LocalFillRecord(ReportRecord, tag=33):
    """One that went straight into the delay, while no request was pending."""

    final_status: bytes | None
    leaves: int
    cum_qty: int
    notional: int
    last_price: int
    last_qty: int


class FullReportRecord(ReportRecord, tag=34, omit_defaults=True):
    report_type: str
    status: bytes
    leaves: int
    cum_qty: int
    notional: int
    delivery_status: str
    is_response: bool
    request_id: bytes = b""
    cause: tuple[int, str] | None = None
    echo: bytes = b""
    new_qty: int | None = None
    trade: ReportedTrade | None = None


AuditRecord = (
    SliceRecord | TimestampRecord | AckRecord | LocalFillRecord | FullReportRecord | EngineNote
)


class AuditPage(Struct, array_like=True):
    """A `Batch` in shorthand."""

    run_id: int
    number: int
    chunks: list[msgspec.Raw]
    """Lists of jottings, each short enough to encode or decode in one step."""
    pbbo_changes: list[PbboChange] | None
    shared_range: tuple[int, int]
    """The range of the numbers of more requotes that it needs, from earlier pages of its file."""


decode_page = msgspec.msgpack.Decoder(AuditPage).decode
decode_chunk = msgspec.msgpack.Decoder(list[AuditRecord]).decode
