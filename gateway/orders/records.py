"""The tickets as the journal stores them. A later version may add fields, with defaults."""

from msgspec import Struct

from bumpex.gateway.orders.sweep import Sweep

VERSION = 1


class Totals(Struct, array_like=True, gc=False):
    version: int = VERSION
    last_ref: int = 0
    last_exec_id: int = 0
    blocked: frozenset[str] = frozenset()
    sweeps: tuple[Sweep, ...] = ()
    copied_to: tuple[str, ...] = ()
    """The drop copies that have begun."""
    forgotten_place: int = 0
    """That of the latest ClOrdID to leave the window."""


class RequestRecord(Struct, array_like=True, gc=False):
    cl_ord_id: bytes
    orig_cl_ord_id: bytes
    header: bytes
    replacing: bool
    throttled: bool
    qty: int
    side: bytes
    echo: bytes
    traits: int
    modifies: bool
    cause: tuple[int, str] | None


class TicketRecord(Struct, array_like=True, gc=False):
    comp_id: str
    mpid: str
    cl_ord_id: bytes
    header: bytes
    symbol: str
    side: bytes
    echo: bytes
    qty: int
    traits: int
    order_id: int
    leaves: int
    cum_qty: int
    notional: int
    outcome: bytes | None
    pending: RequestRecord | None
    ending: RequestRecord | None
    place: int
