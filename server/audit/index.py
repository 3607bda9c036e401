"""Builds the index of the order refs, OrderIDs and ClOrdIDs in some records or events."""

from collections.abc import Iterable

from bumpex.engine.audit_notes import AuditNote, ReplenishNote
from bumpex.server.audit.compact_records import AuditRecord, FullReportRecord, ReportRecord
from bumpex.server.audit.events import AuditEvent, OrderIdIndex, OutboundReport


def build_index(records: Iterable[AuditRecord | AuditEvent]) -> OrderIdIndex:
    index = OrderIdIndex(set(), set(), set())
    for record in records:
        if isinstance(record, AuditNote):
            index.refs.add(record.ref)
            if type(record) is ReplenishNote:
                index.order_ids.add(record.order_id)
        elif isinstance(record, ReportRecord | OutboundReport):
            index.refs.add(record.ref)
            index.order_ids.add(record.order_id)
            index.cl_ord_ids.add(record.cl_ord_id)
            if type(record) is FullReportRecord or type(record) is OutboundReport:
                index.cl_ord_ids.add(record.request_id)
    return index
