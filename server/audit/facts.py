"""What a story is told from, in the order that it happened. Nothing here is in words yet.

An open order that outlives its file is stored in this form, with the engine's notes: a tag keeps
its meaning, and a new field goes last, with a default. `now_ns` is always on the real clock.
"""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import msgspec
from msgspec import Struct

from bumpex.engine.notes import Admitted, Displayed, Ended, Met, Priced, Refilled, Remark
from bumpex.server.core.departure import Departure
from bumpex.server.core.dispatch import Dispatch

Prices = tuple[int | None, int | None]
"""A PBBO."""
ClockSetting = tuple[int, int, float]
"""`MarketClock.setting`."""
Wanted = Callable[[Any], bool]
"""Picks among notes and reports."""


class Requote(Struct, array_like=True, gc=False):
    """A change in a PBBO. Its number orders it among facts of the same instant."""

    number: int
    now_ns: int
    symbol: str
    old: Prices
    new: Prices


class Heard(Struct, array_like=True, gc=False, tag=20):
    """A FIX message left the delay."""

    ref: ClassVar[int] = 0
    now_ns: int
    requotes: int
    """How many there had been."""
    read_ns: int


class Anchor(Struct, array_like=True, gc=False):
    """An instant, from which the market time and the PBBO of those around it can be worked out."""

    now_ns: int
    requotes: int
    clock: ClockSetting
    symbol: str
    pbbo: Prices | None

    def market_ns(self, now_ns: int) -> int:
        real_ns, market_ns, speed = self.clock
        return market_ns + round((now_ns - real_ns) * speed)


class Moment(Anchor, tag=21):
    """The engine ran a command. Its notes follow. One for all symbols names none."""

    ref: ClassVar[int] = 0
    departure: Departure


class Trade(Struct, array_like=True, gc=False):
    price: int
    qty: int
    venue: str = ""
    """Given for a fill at an Away Market."""


class Told(Anchor, tag=22):
    """A report to the order's sender, with the order as it then stood."""

    ref: int
    what: str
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
    fate: str
    """Empty if it went straight into the delay."""
    dispatch: Dispatch
    trade: Trade | None = None
    answers: bool = False
    """It is the first answer to the latest message that was heard."""
    echo: bytes = b""
    cause: tuple[int, str] | None = None
    request_id: bytes = b""
    new_qty: int | None = None
    """Given if the request is a replace."""


Noted = Admitted | Priced | Met | Ended | Displayed | Refilled | Remark
Fact = Heard | Moment | Told | Noted


class Batch(Struct, array_like=True):
    run: int
    """When its process started, since the epoch. Real times compare only within a run."""
    number: int
    facts: list[Fact]
    requotes: list[Requote] | None
    """Those near its facts. None if there were too many to keep."""
    carried: bool = False
    """It has outlived its neighbours, and holds only orders that were still open."""


class Index(Struct, array_like=True):
    refs: set[int]
    order_ids: set[int]
    cl_ord_ids: set[bytes]


def about(facts: Iterable[Fact], wanted: Wanted) -> list[Fact]:
    """The wanted facts about orders, with the Heard and the Moment that each belongs to."""
    kept: list[Fact] = []
    markers: dict[type, Fact] = {}
    for fact in facts:
        if not fact.ref:
            markers.pop(type(fact), None)
            markers[type(fact)] = fact
        elif wanted(fact):
            kept += markers.values()
            markers.clear()
            kept.append(fact)
    return kept


encode = msgspec.msgpack.Encoder().encode
decode_batch = msgspec.msgpack.Decoder(Batch).decode
decode_index = msgspec.msgpack.Decoder(Index).decode
