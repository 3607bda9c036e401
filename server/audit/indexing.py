"""Finds which orders, OrderIDs and ClOrdIDs some records speak of."""

from collections.abc import Iterable

from bumpex.engine.notes import Note, Refilled
from bumpex.server.audit.facts import Fact, Index, Told
from bumpex.server.audit.shorthand import Jotting, OtherReport, Report


def index_of(records: Iterable[Jotting | Fact]) -> Index:
    index = Index(set(), set(), set())
    for record in records:
        if isinstance(record, Note):
            index.refs.add(record.ref)
            if type(record) is Refilled:
                index.order_ids.add(record.order_id)
        elif isinstance(record, Report | Told):
            index.refs.add(record.ref)
            index.order_ids.add(record.order_id)
            index.cl_ord_ids.add(record.cl_ord_id)
            if type(record) is OtherReport or type(record) is Told:
                index.cl_ord_ids.add(record.request_id)
    return index
