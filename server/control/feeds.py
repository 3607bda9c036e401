"""An operator's actions on the feeds."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from bumpex.config.fields import Whole, Word, plain_key, suggestion
from bumpex.feeds.faults import MAX_FAULTS_A_LINE, XDP_LINES, Fault, Kind
from bumpex.feeds.layout import MAX_U32
from bumpex.feeds.xdp.requests import Status
from bumpex.server.control.operation import Action, Operation, Refusal
from bumpex.server.exchange.exchange import Exchange

MOST_RESENT = 100_000

Sequence = Annotated[Whole, Field(ge=1, le=MAX_U32)]


def _channel(exchange: Exchange, feed: str) -> str:
    name, destinations = plain_key(feed), exchange.settings.feeds.destinations()
    if name not in destinations:
        hint = suggestion(name[:30], list(destinations))
        raise Refusal("feed", f"{feed[:30]!r} is not a feed; {hint}", 404)
    if not destinations[name]:
        raise Refusal("feed", f"{name} is off: it has no destinations", 409)
    return name


def _lines(channel: str) -> tuple[str, ...]:
    return XDP_LINES if channel == "xdp" else (channel,)


class _PacketFault(Operation):
    kind: ClassVar[Kind]
    feed: str = "xdp"
    line: Annotated[Literal["a", "b", "both"], Word] = "both"
    count: Annotated[Annotated[Whole, Field(ge=1, le=10**9)] | Literal["all"], Word] = 1
    skip: Annotated[Whole, Field(ge=0, le=10**9)] = 0

    def _act(self, exchange: Exchange) -> None:
        channel, faults = _channel(exchange, self.feed), exchange.market_data.faults
        if self.line != "both":
            if channel != "xdp":
                raise Refusal("line", f"{channel} has only one line")
            channel = _channel(exchange, f"xdp_{self.line}")
        for line in _lines(channel):
            waiting = [fault for its_line, fault in faults.pending() if its_line == line]
            if waiting and waiting[-1].count is None:
                raise Refusal("feed", f"{line} has a fault that lasts until it is cleared", 409)
            if len(waiting) >= MAX_FAULTS_A_LINE:
                raise Refusal("feed", f"{line} already has {MAX_FAULTS_A_LINE} faults waiting", 409)
        for line in _lines(channel):
            faults.add(
                line, Fault(self.kind, None if self.count == "all" else self.count, self.skip)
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

    def _act(self, exchange: Exchange) -> None:
        everything = tuple(exchange.settings.feeds.channels())
        for line in everything if self.feed is None else _lines(_channel(exchange, self.feed)):
            exchange.market_data.faults.clear(line)


class ResendPackets(Operation):
    """Sends messages again, on the retransmission channel of xdp, cqs or cts."""

    feed: str = "xdp"
    first: Sequence
    last: Sequence | None = None

    def _act(self, exchange: Exchange) -> None:
        feed, recovery = _channel(exchange, self.feed), exchange.market_data.recovery
        last = self.last or self.first
        if not 0 <= last - self.first < MOST_RESENT:
            raise Refusal("last", f"must be from first to {MOST_RESENT - 1:,} above it")
        status = recovery.retransmit(feed, self.first, last)
        if status is Status.BAD_CHANNEL:
            raise Refusal("feed", f"{feed} has no retransmission channel", 409)
        if status is Status.TOO_OLD:
            oldest = recovery.histories[feed].oldest
            raise Refusal("first", f"the oldest message still kept is {oldest}", 409)
        if status is not Status.ACCEPTED:
            raise Refusal("feed", "too many retransmissions are waiting", 429)


ACTIONS: tuple[Action, ...] = (
    Action("drop_packets", "/api/feeds/{feed}/drop", DropPackets),
    Action("repeat_packets", "/api/feeds/{feed}/repeat", RepeatPackets),
    Action("reorder_packets", "/api/feeds/{feed}/reorder", ReorderPackets),
    Action("clear_feed_faults", "/api/feeds/faults/clear", ClearFeedFaults),
    Action("resend_packets", "/api/feeds/{feed}/resend", ResendPackets),
)
