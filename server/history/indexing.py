"""Notes which orders, OrderIDs and ClOrdIDs a batch speaks of, so that a search can skip it."""

from collections.abc import Sequence
from typing import Any, Final

from bumpex.engine.notes import Refilled
from bumpex.server.history.facts import Fact, Heard, Index, Moment, Told
from bumpex.server.history.shorthand import (
    Acknowledgement,
    Instant,
    Jotting,
    LocalFill,
    OtherReport,
    Slice,
)

_MARKERS: Final = frozenset({Slice, Instant, Heard, Moment})
_NAMING: Final = frozenset({Acknowledgement, LocalFill, OtherReport, Told, Refilled})


def add_to(index: Index, records: Sequence[Jotting | Fact]) -> None:
    refs, order_ids, cl_ord_ids = index.refs, index.order_ids, index.cl_ord_ids
    record: Any  # isinstance is slow on a Struct, and a test by a set of types narrows nothing.
    for record in records:
        kind = type(record)
        if kind in _NAMING:
            refs.add(record.ref)
            order_ids.add(record.order_id)
            if kind is not Refilled:
                cl_ord_ids.add(record.cl_ord_id)
                if kind is OtherReport or kind is Told:
                    cl_ord_ids.add(record.request_id)
        elif kind not in _MARKERS:
            refs.add(record.ref)
