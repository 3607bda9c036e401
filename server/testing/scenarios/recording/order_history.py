"""What a recording has shown so far of each ClOrdID."""

from contextlib import ExitStack
from typing import NamedTuple

from bumpex.server.testing.scenarios.recording.events import RecordedMessage
from bumpex.server.testing.scenarios.recording.temporary_storage import DiskBackedDict

_CLOSED_STATUSES = frozenset("2348C")
_IMMEDIATE_TIMES_IN_FORCE = ("3", "4")


class RequestRecord(NamedTuple):
    msg_type: str
    position: int
    """The request's place among the events."""
    orig_cl_ord_id: str | None
    price: str | None
    is_ioc: bool
    is_answered: bool = False
    is_open: bool = False
    """Whether an open order has this ClOrdID, going by the reports."""
    pending_id: str | None = None
    """The ClOrdID of a cancel or replace of this order that has had no final answer."""


class OrderHistory:
    def __init__(self, cleanup: ExitStack) -> None:
        self._records = DiskBackedDict[RequestRecord](cleanup)

    def get(self, session: str, cl_ord_id: str | None) -> RequestRecord | None:
        return None if cl_ord_id is None else self._records.get(f"{session} {cl_ord_id}")

    def add_request(self, request: RecordedMessage, index: int) -> RequestRecord:
        session, tags = request.session, request.tags
        earlier = self.get(session, tags[11])
        record = RequestRecord(
            tags[35],
            index,
            tags.get(41),
            tags.get(44),
            tags.get(59) in _IMMEDIATE_TIMES_IN_FORCE,
            is_open=earlier is not None and earlier.is_open,
        )
        self._records[f"{session} {tags[11]}"] = record
        if (order := self.get(session, tags.get(41))) and order.pending_id is None:
            self._records[f"{session} {tags[41]}"] = order._replace(pending_id=tags[11])
        return record

    def add_report(self, report: RecordedMessage, record: RequestRecord, event: str) -> None:
        session, tags = report.session, report.tags
        if event in ("pending_cancel", "pending_replace", "status", "busted", "corrected"):
            return
        is_refused = event in ("rejected", "cancel_rejected") and not record.is_answered
        # A last fill has a pending OrdStatus if a cancel or replace is waiting.
        is_closed = tags.get(39) in _CLOSED_STATUSES or event == "filled"
        is_open = record.is_open if is_refused else not is_closed
        if is_open != record.is_open or not record.is_answered:
            self._records[f"{session} {tags[11]}"] = record._replace(
                is_answered=True, is_open=is_open
            )
        if not record.is_answered and (order := self.get(session, record.orig_cl_ord_id)):
            self._records[f"{session} {record.orig_cl_ord_id}"] = order._replace(
                is_open=order.is_open and is_refused,
                pending_id=None if order.pending_id == tags[11] else order.pending_id,
            )
