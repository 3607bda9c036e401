"""The requests of a load test. They are encoded beforehand, so that sending costs little CPU."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from bumpex.engine.prices import BUY, DOLLAR, SELL, Side, format_price
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.encoder import FixEncoder
from bumpex.initiator import timestamp

VENUE = "XASE"
SYMBOL = "ABCD"
PRICE = 100 * DOLLAR
LOT = 100
LIMIT_TAGS = b"40=2\x01"
_SIDES = {BUY: b"1", SELL: b"2"}
_cl_ord_ids = count(1)
"""One run never uses a ClOrdID twice, however many scripts it sends to one exchange."""


@dataclass
class LoadScript:
    """Each request gets one acknowledgement, and the whole script gets `fills` fills."""

    requests: list[tuple[bytes, bytes]] = field(default_factory=list)
    fills: int = 0

    def __len__(self) -> int:
        return len(self.requests)

    def order(
        self,
        symbol: str,
        side: Side,
        qty: int,
        price: int,
        tags: bytes = LIMIT_TAGS,
        replaces: int = 0,
    ) -> int:
        """Adds an order, or a replace of the order `replaces`, and returns the new ClOrdID."""
        terms = b"21=1\x0138=%d\x0144=%b\x01%b" % (qty, format_price(price).encode(), tags)
        if replaces:
            return self._add(b"G", symbol, side, b"41=%d\x01%b" % (replaces, terms))
        return self._add(b"D", symbol, side, terms)

    def cancel(self, symbol: str, side: Side, cl_ord_id: int) -> None:
        self._add(b"F", symbol, side, b"41=%d\x01" % cl_ord_id)

    def cross(self, symbol: str) -> None:
        self.order(symbol, SELL, LOT, PRICE)
        self.order(symbol, BUY, LOT, PRICE)
        self.fills += 2

    def _add(self, msg_type: bytes, symbol: str, side: Side, rest: bytes) -> int:
        cl_ord_id = next(_cl_ord_ids)
        body = b"11=%d\x0154=%b\x0155=%b\x0160=20170724-14:00:00\x01%b"
        self.requests.append((msg_type, body % (cl_ord_id, _SIDES[side], symbol.encode(), rest)))
        return cl_ord_id


def crossing_orders(orders: int, symbols: Sequence[str] = (SYMBOL,)) -> LoadScript:
    script = LoadScript()
    for pair in range(orders // 2):
        script.cross(symbols[pair % len(symbols)])
    return script


class LoadEncoder:
    """Encodes one session's messages. Send them within two minutes, or SendingTime is stale."""

    def __init__(self, comp_id: str) -> None:
        self._encoder = FixEncoder(FixVersion.FIX42, comp_id, VENUE)
        self._seq_nums = count(1)

    def logon(self, wall_ns: int) -> bytes:
        """Asks for no heartbeats, so that every later reply is an acknowledgement or a fill."""
        return self.encode(LoadScript([(b"A", b"98=0\x01108=0\x01141=Y\x01")]), wall_ns)[0]

    def encode(self, script: LoadScript, wall_ns: int) -> list[bytes]:
        encode, now = self._encoder.encode, timestamp(wall_ns).encode()
        return [
            encode(msg_type, next(self._seq_nums), now, body) for msg_type, body in script.requests
        ]
