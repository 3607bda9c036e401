"""An operator's actions on the feeds."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from bumpex.config.field_types import CaseInsensitive, Integer, normalize_key, suggest_choice
from bumpex.feeds.faults import MAX_FAULTS_PER_LINE, XDP_LINES, PacketFault, PacketFaultKind
from bumpex.feeds.layout import MAX_U32
from bumpex.feeds.xdp.requests import RequestStatus
from bumpex.server.control.operation import ActionSpec, Operation, OperationRefused
from bumpex.server.exchange.exchange import Exchange

MAX_RESEND_MESSAGES = 100_000

FeedSeqNum = Annotated[Integer, Field(ge=1, le=MAX_U32)]


def _require_channel(exchange: Exchange, feed: str) -> str:
    name, destinations = normalize_key(feed), exchange.settings.feeds.destinations()
    if name not in destinations:
        hint = suggest_choice(name[:30], list(destinations))
        raise OperationRefused("feed", f"{feed[:30]!r} is not a feed; {hint}", 404)
    if not destinations[name]:
        raise OperationRefused("feed", f"{name} is off: it has no destinations", 409)
    return name


def _lines_of(channel: str) -> tuple[str, ...]:
    return XDP_LINES if channel == "xdp" else (channel,)


class _PacketFault(Operation):
    kind: ClassVar[PacketFaultKind]
    feed: str = "xdp"
    line: Annotated[Literal["a", "b", "both"], CaseInsensitive] = "both"
    count: Annotated[
        Annotated[Integer, Field(ge=1, le=10**9)] | Literal["all"], CaseInsensitive
    ] = 1
    skip: Annotated[Integer, Field(ge=0, le=10**9)] = 0

    def _apply(self, exchange: Exchange) -> None:
        channel, faults = _require_channel(exchange, self.feed), exchange.market_data.faults
        if self.line != "both":
            if channel != "xdp":
                raise OperationRefused("line", f"{channel} has only one line")
            channel = _require_channel(exchange, f"xdp_{self.line}")
        for line in _lines_of(channel):
            pending = [fault for fault_line, fault in faults.pending() if fault_line == line]
            if pending and pending[-1].count is None:
                raise OperationRefused(
                    "feed", f"{line} has a fault that lasts until it is cleared", 409
                )
            if len(pending) >= MAX_FAULTS_PER_LINE:
                raise OperationRefused(
                    "feed", f"{line} already has {MAX_FAULTS_PER_LINE} faults waiting", 409
                )
        for line in _lines_of(channel):
            faults.add(
                line, PacketFault(self.kind, None if self.count == "all" else self.count, self.skip)
            )


class DropPackets(_PacketFault):
    """Loses a feed's next packets. They can still be retransmitted."""

    kind = "drop"


class RepeatPackets(_PacketFault):
    """Sends each of a feed's next packets twice."""

    kind = "repeat"


class ReorderPackets(_PacketFault):
    """Holds a feed's next packet back until the one after it has gone, `count` times over."""

    kind = "reorder"


class ClearFeedFaults(Operation):
    """Ends the faults of one feed, or of all, and lets go of any packet held back."""

    feed: str | None = None

    def _apply(self, exchange: Exchange) -> None:
        all_lines = tuple(exchange.settings.feeds.channels())
        for line in (
            all_lines if self.feed is None else _lines_of(_require_channel(exchange, self.feed))
        ):
            exchange.market_data.faults.clear(line)


class ResendPackets(Operation):
    """Sends messages again, on the retransmission channel of any feed but itch."""

    feed: str = "xdp"
    first: FeedSeqNum
    last: FeedSeqNum | None = None

    def _apply(self, exchange: Exchange) -> None:
        feed, recovery = _require_channel(exchange, self.feed), exchange.market_data.recovery
        last = self.last or self.first
        if not 0 <= last - self.first < MAX_RESEND_MESSAGES:
            raise OperationRefused(
                "last", f"must be from first to {MAX_RESEND_MESSAGES - 1:,} above it"
            )
        status = recovery.retransmit(feed, self.first, last)
        if status is RequestStatus.BAD_CHANNEL:
            raise OperationRefused("feed", f"{feed} has no retransmission channel", 409)
        if status is RequestStatus.TOO_OLD:
            oldest = recovery.histories[feed].oldest_seq
            raise OperationRefused("first", f"the oldest message still kept is {oldest}", 409)
        if status is not RequestStatus.ACCEPTED:
            raise OperationRefused("feed", "too many retransmissions are waiting", 429)


ACTIONS: tuple[ActionSpec, ...] = (
    ActionSpec("drop_packets", "/api/feeds/{feed}/drop", DropPackets),
    ActionSpec("repeat_packets", "/api/feeds/{feed}/repeat", RepeatPackets),
    ActionSpec("reorder_packets", "/api/feeds/{feed}/reorder", ReorderPackets),
    ActionSpec("clear_feed_faults", "/api/feeds/faults/clear", ClearFeedFaults),
    ActionSpec("resend_packets", "/api/feeds/{feed}/resend", ResendPackets),
)
