"""What is recorded beside every order: only what cannot be worked out when its story is asked for.

A Slice holds for all that follows it, up to the next one, and so does an Instant. `spelling.py`
turns these into facts. They are stored, so a tag keeps its meaning, and a new field goes last,
with a default.
"""

import msgspec
from msgspec import Struct

from bumpex.server.audit.facts import ClockSetting, Noted, Prices, Requote, Trade
from bumpex.server.core.departure import Departure
from bumpex.server.core.dispatch import Dispatch

Hearing = tuple[int, int, int]
"""The fields of a `Heard`."""


class Slice(Struct, array_like=True, gc=False, tag=30):
    """One slice of the exchange's work."""

    clock: ClockSetting
    dispatch: Dispatch
    departure: Departure

    @property
    def done_ns(self) -> int:
        """When the last of its output left. 0 if it had none."""
        left = self.departure
        return max(self.dispatch.left_ns, left.proprietary_ns or left.sip_ns or 0)


class Instant(Struct, array_like=True, gc=False, tag=31):
    """The engine ran a command, whose notes follow, or the gateway had a report to make."""

    now_ns: int
    requotes: int
    symbol: str
    pbbo: Prices | None
    heard: Hearing | None
    """The latest FIX message to leave the delay, unless an earlier Instant has it."""


class Report(Struct, array_like=True, gc=False):
    """A report to an order's sender. Its fields are those of `Told`."""

    ref: int
    session: str
    cl_ord_id: bytes
    order_id: int
    side: bytes
    qty: int
    seq: int


class Acknowledgement(Report, tag=32):
    """One that answers the latest message, and went straight into the delay."""

    echo: bytes


class LocalFill(Report, tag=33):
    """One that went straight into the delay, while no request was pending."""

    outcome: bytes | None
    leaves: int
    cum_qty: int
    notional: int
    last_price: int
    last_qty: int


class OtherReport(Report, tag=34, omit_defaults=True):
    what: str
    status: bytes
    leaves: int
    cum_qty: int
    notional: int
    fate: str
    answers: bool
    request_id: bytes = b""
    cause: tuple[int, str] | None = None
    echo: bytes = b""
    new_qty: int | None = None
    trade: Trade | None = None


Jotting = Slice | Instant | Acknowledgement | LocalFill | OtherReport | Noted


class Page(Struct, array_like=True):
    """A `Batch` in shorthand."""

    run: int
    number: int
    parts: list[msgspec.Raw]
    """Lists of jottings, each short enough to encode or decode in one step."""
    requotes: list[Requote] | None
    borrowed: tuple[int, int]
    """The range of the numbers of more requotes that it needs, from earlier pages of its file."""


decode_page = msgspec.msgpack.Decoder(Page).decode
decode_part = msgspec.msgpack.Decoder(list[Jotting]).decode
