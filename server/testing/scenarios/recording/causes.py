"""Puts before each report whatever must happen for a replay to produce it.

A report may answer a request that the log lacks, come from a trade with somebody who is not in the
log, or have been sent unasked. Its cause often belongs before an earlier request, so the events
pass through a window in which steps can still be inserted.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.recording.counterparty import ContraOrders
from bumpex.server.testing.scenarios.recording.event_window import EventWindow, WindowSlot
from bumpex.server.testing.scenarios.recording.events import (
    RecordedAction,
    RecordedEvent,
    RecordedMessage,
)
from bumpex.server.testing.scenarios.recording.implied_requests import implied_request
from bumpex.server.testing.scenarios.recording.order_history import OrderHistory, RequestRecord
from bumpex.server.testing.scenarios.recording.survey import RecordingSurvey
from bumpex.server.testing.scenarios.recording.unsolicited import UnsolicitedCauses
from bumpex.vocabulary import DATA_STATUSES, FILL_EVENTS, classify

_ORDER_REQUESTS = ("D", "F", "G")
_DATA_REQUESTS = ("V", "c", "e", "g", "x")
_NOT_COMPARED = "market data and reference data are not replayed"
_ROUTED_FILL_TAGS = (30, 58, 851, 9730)
_IMPLIED_TYPES = {
    **dict.fromkeys(("cancelled", "pending_cancel"), "F"),
    **dict.fromkeys(("replaced", "pending_replace"), "G"),
}


class ReportCauses:
    def __init__(
        self,
        survey: RecordingSurvey,
        contra_party: str | None,
        is_foreign: bool,
        remarks: Remarks,
        cleanup: ExitStack,
    ) -> None:
        """`is_foreign` says that the exchange was not Bumpex."""
        self._survey, self._is_foreign, self._remarks = survey, is_foreign, remarks
        self._window, self._history = EventWindow(), OrderHistory(cleanup)
        self._unsolicited = UnsolicitedCauses(self._window, self._history, remarks)
        self._contra = ContraOrders(contra_party, self._window) if contra_party else None
        self._drop_copies = set(filter(survey.is_drop_copy, list(survey.sessions)))

    @property
    def contra_count(self) -> int:
        return self._contra.count if self._contra else 0

    def add_to(self, events: Iterable[RecordedEvent]) -> Iterator[RecordedEvent]:
        for event in events:
            slot = self._window.append(event)
            if isinstance(event, RecordedMessage):
                if event.inbound:
                    self._on_request(slot, event)
                elif event.tags[35] in ("8", "9"):
                    self._on_report(slot, event)
                else:
                    self._on_other_message(slot, event)
            yield from self._window.release()
        yield from self._window.release(everything=True)

    def _on_request(self, slot: WindowSlot, request: RecordedMessage) -> None:
        session, tags = request.session, request.tags
        if tags[35] in _DATA_REQUESTS:
            self._leave_out(slot, request, _NOT_COMPARED)
        if 11 not in tags or (tags.get(97) == "Y" and self._history.get(session, tags[11])):
            return
        if tags[35] != "H":
            self._history.add_request(request, slot.index)
        if session in self._survey.recording.client_only and tags[35] in _ORDER_REQUESTS:
            self._window.append(_expect(request.time_ns, session, tags[11]))

    def _on_other_message(self, slot: WindowSlot, message: RecordedMessage) -> None:
        session, tags = message.session, message.tags
        if classify(tags).status in DATA_STATUSES or tags.get(372) in _DATA_REQUESTS:
            self._leave_out(slot, message, _NOT_COMPARED)
            if tags[35] == "f" and not self._survey.recording.is_live:
                self._unsolicited.on_security_status(slot, message)
        elif tags[35] == "r":
            if self._history.get(session, tags.get(11)) is None:
                self._leave_out(slot, message, "the request that it answers is not in the log")
            elif self._is_foreign:
                slot.event = _expect(message.time_ns, session, tags[11], "mass_cancel_report")
        elif tags[35] not in ("3", "j"):
            self._leave_out(slot, message, f"Bumpex sends no 35={tags[35][:4]}")
        elif not self._survey.sessions[session].has_requests:
            self._leave_out(slot, message, "the request that it rejects is not in the log")
        elif self._is_foreign:
            order = self._history.get(session, tags.get(379))
            if order is None or order.msg_type != "D" or order.is_answered:
                self._unsolicited.on_unexplained(message)
            elif self._unsolicited.on_order_reject(message, order):
                slot.event = _expect(message.time_ns, session, tags[379], "rejected")

    def _on_report(self, slot: WindowSlot, report: RecordedMessage) -> None:
        session, tags = report.session, report.tags
        event = _event_of(tags)
        is_pending = event in ("pending_cancel", "pending_replace")
        if tags.get(150, tags.get(39)) == "A" or (
            is_pending and self._is_foreign and not self._survey.sessions[session].is_pillar
        ):
            self._leave_out(slot, report, "Bumpex would answer without this pending report")
            return
        if session in self._drop_copies:
            return
        is_live = self._survey.recording.is_live
        if event == "status":
            if not is_live and self._survey.sessions[session].tags.keys().isdisjoint(("H", "AF")):
                self._leave_out(slot, report, "no status request is in the log")
            return
        record = self._history.get(session, tags.get(11))
        if not is_live:
            record = self._supply_requests(slot, report, event, record)
            if record is None:
                self._leave_out(slot, report, "its request is not in the log and cannot be rebuilt")
                return
            self._recreate(slot, report, event, record)
        if event in FILL_EVENTS and self._contra:
            pending = self._history.get(session, record.pending_id if record else None)
            if not self._contra.add_fill(slot, record, pending):
                self._unsolicited.on_unexplained(report)
            elif tags.get(851) == "3" or tags.get(9730, "").startswith("X"):
                report.ignored_tags += _ROUTED_FILL_TAGS
                self._remarks.add("a fill here stands in for one away", report.location)
        if record:
            self._history.add_report(report, record, event)

    def _supply_requests(
        self, slot: WindowSlot, report: RecordedMessage, event: str, record: RequestRecord | None
    ) -> RequestRecord | None:
        """Rebuilds the report's request, and the order that this names, if the log lacks them."""
        session, tags = report.session, report.tags
        if 11 not in tags or tags[35] == "9":
            return record
        is_new_order = event == "accepted" or event == "rejected"
        if record and is_new_order and not self._survey.sessions[session].has_requests:
            record = record if classify(tags).is_refill else None  # The ClOrdID is used again.
        msg_type = _IMPLIED_TYPES.get(event, "D") if tags.get(41, tags[11]) != tags[11] else "D"
        if msg_type != "D" and self._history.get(session, tags[41]) is None:
            target = self._window.find(record.position if record else None) or slot
            if self._insert_request(target, report, "D", tags[41]):
                target.insert(_expect(None, session, tags[41], "new"))
        if record is None and event not in ("busted", "corrected"):
            record = self._insert_request(slot, report, msg_type, tags[11])
        if record and record.msg_type == "D" and not (record.is_answered or is_new_order):
            # Bumpex acknowledges every order, and the report must not be compared with that.
            slot.insert(_expect(None, session, tags[11], "new"))
            self._remarks.add("an acknowledgement is expected before it", report.location)
        return record

    def _insert_request(
        self, slot: WindowSlot, report: RecordedMessage, msg_type: str, cl_ord_id: str
    ) -> RequestRecord | None:
        is_pillar = self._survey.sessions[report.session].is_pillar
        if (request := implied_request(report, msg_type, cl_ord_id, is_pillar)) is None:
            return None
        slot.insert(request)
        what = "its request is not in the log, and is rebuilt from this report"
        self._remarks.add(what, report.location)
        return self._history.add_request(request, slot.index)

    def _recreate(
        self, slot: WindowSlot, report: RecordedMessage, event: str, record: RequestRecord
    ) -> None:
        unsolicited = self._unsolicited
        if event in ("rejected", "cancel_rejected") and not record.is_answered:
            if record.msg_type == "D":
                unsolicited.on_order_reject(report, record)
            else:
                unsolicited.on_request_reject(slot, report, record)
        elif event in ("cancelled", "expired", "rejected"):
            unsolicited.on_close(slot, report, record)
        elif event == "busted":
            unsolicited.on_bust(slot, report, self._is_foreign)
        elif event == "corrected":
            unsolicited.on_correction(slot, report, self._is_foreign)
        elif event in ("reduced", "other") or (event == "replaced" and record.is_answered):
            unsolicited.on_unexplained(report)

    def _leave_out(self, slot: WindowSlot, message: RecordedMessage, why: str) -> None:
        slot.is_left_out = True
        self._remarks.add(f"left out, because {why}", message.location)


def _event_of(tags: dict[int, str]) -> str:
    """Allows for FIX 4.0, which has no ExecType, and for codes that Bumpex uses otherwise."""
    if tags.get(39) == "C" and tags.get(150, "C") == "C":
        return "expired"
    return classify(tags if 150 in tags else tags | {150: tags.get(39, "")}).event


def _expect(time_ns: int | None, session: str, cl_ord_id: str, status: str = "") -> RecordedAction:
    """Expects a report for a ClOrdID, whatever else it says."""
    values = {"to": session, "cl_ord_id": cl_ord_id} | ({"status": status} if status else {})
    return RecordedAction(time_ns, "expect", values)
