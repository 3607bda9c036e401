"""Order entry's records in the journal. A later version may add fields, with defaults."""

from msgspec import Struct

from bumpex.gateway.orders.mass_cancel import MassCancelFilter

RECORD_VERSION = 1


class RegistryRecord(Struct, array_like=True, gc=False):
    version: int = RECORD_VERSION
    last_ref: int = 0
    last_exec_id: int = 0
    blocked_mpids: frozenset[str] = frozenset()
    mass_cancels: tuple[MassCancelFilter, ...] = ()
    drop_copy_comp_ids: tuple[str, ...] = ()
    """The CompIDs of the drop copies that have started."""
    evicted_seq: int = 0
    """The `window_seq` of the latest ClOrdID to leave the window of recent ones."""
    first_ref_of_day: int = 0


class CancelReplaceRecord(Struct, array_like=True, gc=False):
    cl_ord_id: bytes
    orig_cl_ord_id: bytes
    header: bytes
    is_replace: bool
    is_throttled: bool
    qty: int
    side: bytes
    echo: bytes
    flags: int
    is_modify: bool
    cause: tuple[int, str] | None
    own_fields: bytes = b""


class OrderStateRecord(Struct, array_like=True, gc=False):
    comp_id: str
    mpid: str
    cl_ord_id: bytes
    header: bytes
    symbol: str
    side: bytes
    echo: bytes
    qty: int
    flags: int
    order_id: int
    leaves: int
    cum_qty: int
    notional: int
    final_status: bytes | None
    pending: CancelReplaceRecord | None
    deferred_cancel: CancelReplaceRecord | None
    window_seq: int
    own_fields: bytes = b""
