"""Expands compact audit records into self-contained events."""

from collections.abc import Iterable
from itertools import chain

from bumpex.engine.audit_notes import AuditNote
from bumpex.gateway.orders.order_state import NEW, PARTIALLY_FILLED
from bumpex.server.audit.compact_records import (
    AckRecord,
    AuditRecord,
    FullReportRecord,
    InboundTimes,
    LocalFillRecord,
    SliceRecord,
    TimestampRecord,
)
from bumpex.server.audit.events import (
    AuditEvent,
    CommandRun,
    EventFilter,
    InboundMessage,
    OutboundReport,
    ReportedTrade,
)
from bumpex.server.core.incremental import Incremental

RECORDS_PER_YIELD = 32


def expand_records(
    chunks: Iterable[list[AuditRecord]], wanted: EventFilter
) -> Incremental[list[AuditEvent]]:
    """Returns the wanted order events, each after its `InboundMessage` and `CommandRun`."""
    events: list[AuditEvent] = []
    inbound: InboundTimes | None = None
    has_command_run = False
    for count, record in enumerate(chain.from_iterable(chunks)):
        if not count % RECORDS_PER_YIELD:
            yield
        if isinstance(record, SliceRecord):
            slice_record = record
        elif isinstance(record, TimestampRecord):
            timestamp, inbound, has_command_run = record, record.inbound or inbound, False
        elif wanted(record):
            if inbound is not None:
                events.append(InboundMessage(*inbound))
                inbound = None
            timing = (
                timestamp.now_ns,
                timestamp.pbbo_change_count,
                slice_record.clock,
                timestamp.symbol,
                timestamp.pbbo,
            )
            if isinstance(record, AuditNote):
                if not has_command_run:
                    events.append(CommandRun(*timing, slice_record.feed_times))
                    has_command_run = True
                events.append(record)
            else:
                events.append(_expand_report(record, timestamp, slice_record))
    yield
    return events


def _expand_report(
    report: AckRecord | LocalFillRecord | FullReportRecord,
    timestamp: TimestampRecord,
    slice_record: SliceRecord,
) -> OutboundReport:
    expanded = OutboundReport(
        timestamp.now_ns,
        timestamp.pbbo_change_count,
        slice_record.clock,
        timestamp.symbol,
        timestamp.pbbo,
        report.ref,
        report_type="accepted",
        session=report.session,
        cl_ord_id=report.cl_ord_id,
        order_id=report.order_id,
        side=report.side,
        status=NEW,
        qty=report.qty,
        leaves=report.qty,
        cum_qty=0,
        notional=0,
        seq=report.seq,
        delivery_status="",
        fix_times=slice_record.fix_times,
    )
    if isinstance(report, AckRecord):
        expanded.is_response, expanded.echo = True, report.echo
        return expanded
    expanded.leaves = report.leaves
    expanded.cum_qty = report.cum_qty
    expanded.notional = report.notional
    if isinstance(report, LocalFillRecord):
        expanded.report_type = "filled"
        expanded.status = report.final_status or PARTIALLY_FILLED
        expanded.trade = ReportedTrade(report.last_price, report.last_qty)
    else:
        expanded.report_type = report.report_type
        expanded.status = report.status
        expanded.delivery_status = report.delivery_status
        expanded.trade = report.trade
        expanded.is_response = report.is_response
        expanded.echo = report.echo
        expanded.cause = report.cause
        expanded.request_id = report.request_id
        expanded.new_qty = report.new_qty
    return expanded
