"""Turns the engine's market events into ITCH packets."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from bumpex.engine import market_events as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, Phase
from bumpex.feeds import codes, eastern
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.moldudp64 import MoldPosition, MoldSession
from bumpex.feeds.layout import MAX_U64
from bumpex.feeds.snapshot import FeedSnapshot

_START_OF_MESSAGES, _START_OF_SYSTEM_HOURS, _END_OF_MESSAGES = "O", "S", "C"
_SYSTEM_EVENTS = {Phase.CORE: "Q", Phase.LATE: "M", Phase.CLOSED: "E"}
_CROSS_TYPES = {
    Auction.EARLY_OPEN: "O",
    Auction.CORE_OPEN: "O",
    Auction.HALT: "H",
    Auction.IPO: "H",
    Auction.CLOSING: "C",
}


class ItchPublisher:
    """Publishes one session a day, named for its date. Times are epoch ns on the market clock."""

    def __init__(self) -> None:
        self._session = MoldSession()
        self._stock_locates: dict[str, int] = {}
        self._in_system_hours = False
        self._handlers: dict[type[events.MarketEvent], Callable[[Any, int], None]] = {
            events.DayStarted: self._on_day_started,
            events.DayEnded: self._on_day_ended,
            events.SecurityListed: self._on_listed,
            events.PhaseChanged: self._on_phase_changed,
            events.ImbalanceChanged: self._on_imbalance,
            events.AuctionPrint: self._on_auction,
        }

    def publish(self, market_events: Iterable[events.MarketEvent], time_ns: int) -> None:
        handlers = self._handlers
        for event in market_events:
            # An ended session takes no message, and the next one announces every symbol afresh.
            if (handler := handlers.get(type(event))) and (
                not self.position.ended or type(event) is events.DayStarted
            ):
                handler(event, time_ns)

    def flush(self, time_ns: int) -> list[bytes]:
        """Returns the packets made since the last flush. Unlike XDP's, they have no send time."""
        return self._session.flush()

    def heartbeat(self, time_ns: int) -> bytes:
        return self._session.heartbeat()

    @property
    def position(self) -> MoldPosition:
        return self._session.position

    def fail_over(
        self,
        snapshots: Sequence[FeedSnapshot],
        phase: Phase | None,
        position: MoldPosition | None,
        time_ns: int,
    ) -> None:
        """Takes over a day that another process began.

        MoldUDP64 has no reset, so the session continues and repeats the directory and imbalances.
        """
        securities = tuple(snapshot.security for snapshot in snapshots)
        if position is None:
            self._on_day_started(events.DayStarted(securities), time_ns)
        else:
            self._session.restore(position)
            if position.ended:
                return
            self._send_directory(securities, time_ns)
        self._in_system_hours = phase is not None
        for snapshot in snapshots:
            if snapshot.imbalance:
                self._on_imbalance(snapshot.imbalance, time_ns)

    def _on_day_started(self, event: events.DayStarted, time_ns: int) -> None:
        self._session.start(f"{eastern.to_datetime(time_ns):%Y%m%d}")
        self._in_system_hours = False
        self._stock_locates.clear()
        self._send_system_event(_START_OF_MESSAGES, time_ns)
        self._send_directory(event.securities, time_ns)

    def _on_listed(self, event: events.SecurityListed, time_ns: int) -> None:
        self._send_directory([event.security], time_ns)

    def _send_directory(self, securities: Sequence[Security], time_ns: int) -> None:
        timestamp, locates = eastern.since_midnight_ns(time_ns), self._stock_locates
        for security in securities:
            message = layouts.DIRECTORY.pack(
                StockLocate=locates.setdefault(security.symbol, len(locates) + 1),
                Timestamp=timestamp,
                Stock=security.symbol,
                MarketCategory=layouts.MARKET_CATEGORIES.get(security.listing_market, " "),
                FinancialStatus="N" if security.listing_market == "XNAS" else " ",
                RoundLotSize=security.round_lot,
                LULDTier=str(security.luld_tier or " "),
            )
            self._session.add(message)

    def _on_day_ended(self, _: events.DayEnded, time_ns: int) -> None:
        self._send_system_event(_END_OF_MESSAGES, time_ns)
        self._session.end()

    def _on_phase_changed(self, event: events.PhaseChanged, time_ns: int) -> None:
        if not self._in_system_hours:  # System hours start with the first phase that takes orders.
            self._in_system_hours = True
            self._send_system_event(_START_OF_SYSTEM_HOURS, time_ns)
        if code := _SYSTEM_EVENTS.get(event.phase):
            self._send_system_event(code, time_ns)

    def _send_system_event(self, code: str, time_ns: int) -> None:
        timestamp = eastern.since_midnight_ns(time_ns)
        self._session.add(layouts.SYSTEM_EVENT.pack(Timestamp=timestamp, EventCode=code))

    def _on_imbalance(self, event: events.ImbalanceChanged, time_ns: int) -> None:
        indication = event.indication
        message = layouts.IMBALANCE.pack(
            StockLocate=self._stock_locates[event.symbol],
            Timestamp=eastern.since_midnight_ns(time_ns),
            PairedShares=min(indication.paired, MAX_U64),
            ImbalanceShares=min(indication.imbalance, MAX_U64),
            ImbalanceDirection=_direction(indication),
            Stock=event.symbol,
            FarPrice=_price(indication.far_price),
            NearPrice=_price(indication.price),
            CurrentReferencePrice=_price(indication.reference),
            CrossType=_CROSS_TYPES[indication.auction],
            PriceVariation=_variation(indication.price, indication.reference),
        )
        self._session.add(message)

    def _on_auction(self, event: events.AuctionPrint, time_ns: int) -> None:
        message = layouts.CROSS.pack(
            StockLocate=self._stock_locates[event.symbol],
            Timestamp=eastern.since_midnight_ns(time_ns),
            Shares=min(event.qty, MAX_U64),
            Stock=event.symbol,
            CrossPrice=_price(event.price),
            MatchNumber=event.cross_id,
            CrossType=_CROSS_TYPES[event.auction],
        )
        self._session.add(message)


def _price(price: int | None) -> int:
    return min(price or 0, layouts.MAX_PRICE) // layouts.PRICE_UNIT


def _direction(indication: events.Indication) -> str:
    if indication.side and indication.imbalance:
        return codes.SIDES[indication.side]
    return "N" if indication.paired else "O"


def _variation(near: int | None, reference: int | None) -> str:
    """The PriceVariation code: the near price's distance from the reference, in whole percent."""
    if not near or not reference:
        return " "
    percent = abs(near - reference) * 100 // reference
    return "L123456789"[percent] if percent < 10 else "ABC"[min(percent // 10, 3) - 1]
