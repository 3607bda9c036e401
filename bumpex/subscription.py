"""A client's subscription to market data over FIX, with the books that it builds."""

from collections import deque
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from bumpex.initiator import FixMessage
from bumpex.session import FixError

MAX_TRADES = 100_000
_BID, _OFFER, _TRADE = "0", "1", "2"
_NEW, _DELETE = "0", "2"


class SubscribedTrade(NamedTuple):
    symbol: str
    price: Decimal
    qty: int
    trade_id: str


class Subscription:
    """Made by `FixClient.subscribe`. It takes each update that the client receives for it.

    `trades` has the latest 100,000 since it began, less those busted and with corrections applied.
    """

    def __init__(self, request_id: str, symbols: Iterable[str], depth: int) -> None:
        self.request_id = request_id
        self.trades: deque[SubscribedTrade] = deque(maxlen=MAX_TRADES)
        self.end_reason: str | None = None
        """Why it has ended, or None while it is live."""
        self._depth = depth
        self._levels: dict[str, dict[str, dict[Decimal, int]]] = {
            symbol: {_BID: {}, _OFFER: {}} for symbol in symbols
        }

    def bids(self, symbol: str) -> list[tuple[Decimal, int]]:
        """The (price, size) of each level, best first. Raises FixError once it has ended."""
        return sorted(self._live_levels(symbol)[_BID].items(), reverse=True)

    def asks(self, symbol: str) -> list[tuple[Decimal, int]]:
        """As `bids`, for the offers."""
        return sorted(self._live_levels(symbol)[_OFFER].items())

    def request_fields(self, request_type: int) -> list[tuple[int, object]]:
        """The body of a MarketDataRequest with this SubscriptionRequestType (263)."""
        return [
            *[(262, self.request_id), (263, request_type), (264, self._depth), (265, 1)],
            *[(267, 3), (269, _BID), (269, _OFFER), (269, _TRADE), (146, len(self._levels))],
            *[(55, symbol) for symbol in self._levels],
        ]

    def apply(self, message: FixMessage) -> None:
        """Takes a snapshot (W), an update (X) or a MarketDataRequestReject (Y)."""
        if message[35] == "Y":
            self.end_reason = message.get(58, "the exchange ended it")
        elif message[35] == "W":
            self._levels[message[55]] = {_BID: {}, _OFFER: {}}
        for entry in message.entries:
            if entry[269] != _TRADE:
                levels = self._levels[entry.get(55) or message[55]][entry[269]]
                if entry.get(279) == _DELETE:
                    levels.pop(Decimal(entry[270]), None)  # A gap may have hidden its arrival.
                else:
                    levels[Decimal(entry[270])] = int(entry[271])
            elif message[35] == "X":
                self._apply_trade(entry)

    def _apply_trade(self, entry: dict[int, str]) -> None:
        if entry[279] == _NEW:
            trade = SubscribedTrade(entry[55], Decimal(entry[270]), int(entry[271]), entry[278])
            self.trades.append(trade)
        elif old := next((t for t in reversed(self.trades) if t.trade_id == entry[278]), None):
            if entry[279] == _DELETE:
                self.trades.remove(old)
            else:
                new = old._replace(price=Decimal(entry.get(270, old.price)), qty=int(entry[271]))
                self.trades[self.trades.index(old)] = new

    def _live_levels(self, symbol: str) -> dict[str, dict[Decimal, int]]:
        if self.end_reason is not None:
            raise FixError(f"subscription {self.request_id} has ended: {self.end_reason}")
        return self._levels[symbol]
