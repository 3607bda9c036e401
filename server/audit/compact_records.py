"""The records written on the order path. They hold only what cannot be worked out later.

A `SliceRecord` applies to every record that follows it, up to the next one, and so does a
`TimestampRecord`. `record_expansion.py` turns records into self-contained events. Records are
stored, so a tag keeps its meaning, and a new field goes last, with a default.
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
from bumpex.server.core.send_times import FeedSendTimes, FixSendTimes

InboundTimes = tuple[int, int, int]
"""The fields of an `InboundMessage`: `now_ns`, `pbbo_change_count` and `read_ns`."""


class SliceRecord(Struct, array_like=True, gc=False, tag=30):
    """The market clock and the send times that the records of one run-loop slice share."""

    clock: ClockAnchor
    fix_times: FixSendTimes
    feed_times: FeedSendTimes

    @property
    def last_sent_ns(self) -> int:
        """When the last of the slice's output was sent, or 0 if it had none."""
        feeds = self.feed_times
        return max(self.fix_times.sent_ns, feeds.proprietary_ns or feeds.sip_ns or 0)


class TimestampRecord(Struct, array_like=True, gc=False, tag=31):
    """The time and PBBO of an engine command, whose notes follow, or of a gateway report."""

    now_ns: int
    pbbo_change_count: int
    symbol: str
    pbbo: PbboPrices | None
    inbound: InboundTimes | None
    """The latest FIX message to leave the delay, unless an earlier record already has it."""


class ReportRecord(Struct, array_like=True, gc=False):
    """A report to an order's sender. Its fields mean the same as in `OutboundReport`."""

    ref: int
    session: str
    cl_ord_id: bytes
    order_id: int
    side: bytes
    qty: int
    seq: int


class AckRecord(ReportRecord, tag=32):
    """An acknowledgement that answers the latest inbound message, and was sent normally."""

    echo: bytes


class LocalFillRecord(ReportRecord, tag=33):
    """A fill on this exchange, reported normally, of an order with no request pending."""

    final_status: bytes | None
    leaves: int
    cum_qty: int
    notional: int
    last_price: int
    last_qty: int


class FullReportRecord(ReportRecord, tag=34, omit_defaults=True):
    """Any report that neither of the two shorter records can hold."""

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
    """A page of records as it is stored. It expands into an `AuditBatch`."""

    run_id: int
    number: int
    chunks: list[msgspec.Raw]
    """Encoded lists of records, each short enough to encode or decode in one step."""
    pbbo_changes: list[PbboChange] | None
    shared_range: tuple[int, int]
    """The number range of the PBBO changes that it shares with earlier pages of its file."""


decode_page = msgspec.msgpack.Decoder(AuditPage).decode
decode_chunk = msgspec.msgpack.Decoder(list[AuditRecord]).decode
