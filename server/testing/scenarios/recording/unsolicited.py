"""Chooses the operator's action that re-creates what an exchange did unasked."""

import re
from typing import Any

from bumpex.engine.reasons import REASONS_BY_CODE, Reason
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.recording.counterparty import TradeSides, to_number
from bumpex.server.testing.scenarios.recording.event_window import EventWindow, WindowSlot
from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedMessage
from bumpex.server.testing.scenarios.recording.order_history import OrderHistory, RequestRecord
from bumpex.server.testing.scenarios.recording.survey import symbol_of

_REASON_CODE = re.compile(r"R([0-9]{3})\b")
_CANCELS_BY_RULE = {
    each.code
    for each in (
        *(Reason.REQUESTED, Reason.DONE_FOR_DAY, Reason.IOC),
        *(Reason.BULK_CANCEL, Reason.SELF_TRADE),
    )
}
"""A replay of the same orders causes these by itself."""
_REJECTS_BY_STATE = {
    each.code
    for each in (
        *(Reason.UNAVAILABLE, Reason.SYSTEM_FULL, Reason.HALTED, Reason.NO_PERMISSION),
        *(Reason.PRICE_TOO_FAR, Reason.CIRCUIT_BREAKER, Reason.CREDIT_LIMIT),
    )
}
"""These come from a state of the exchange that a log does not show."""
_REASON_TAGS = (41, 58, 103, 354, 355, 378)
_STATUS_TAGS = (39, 150)
_TRADING_STATUS_STEPS = {"2": "halt", "3": "resume", "17": "resume"}


class UnsolicitedCauses:
    """Each action is optional: if the replay gets there by itself, the expectation still holds."""

    def __init__(self, window: EventWindow, history: OrderHistory, remarks: Remarks) -> None:
        self._window, self._history, self._remarks = window, history, remarks
        self._trade_changes = {step: TradeSides[bool]() for step in ("bust", "correct")}

    def on_close(self, slot: WindowSlot, report: RecordedMessage, order: RequestRecord) -> None:
        """An order is cancelled, expires, or is rejected after it was accepted."""
        tags = report.tags
        pending = self._history.get(report.session, order.pending_id)
        is_cancel = tags.get(150, tags.get(39)) == "4"
        is_requested = order.msg_type in ("F", "q") or (
            order.msg_type == "G" and not order.is_answered
        )
        if (
            is_requested
            or (is_cancel and (order.is_ioc or (pending and pending.msg_type == "F")))
            or _reason_code(report) in _CANCELS_BY_RULE
        ):
            return
        slot.insert(_optional("cancel_order", session=report.session, cl_ord_id=tags[11]))
        report.ignored_tags += _REASON_TAGS if is_cancel else _REASON_TAGS + _STATUS_TAGS
        what = "an unsolicited cancel" if is_cancel else "an expiry or a late reject"
        self._remarks.add(f"{what} is re-created with cancel_order", report.location)

    def on_order_reject(self, report: RecordedMessage, order: RequestRecord) -> bool:
        """Returns whether the reject is forced. A rebuilt order may lack the fault that drew it."""
        code, request = _reason_code(report), self._window.find(order.position)
        is_rebuilt = request is not None and request.event is report
        if code is not None and code not in _REJECTS_BY_STATE and not is_rebuilt:
            return False
        if request is None:
            self.on_unexplained(report)
            return False
        values = {"session": report.session} | ({"reason": code} if code in REASONS_BY_CODE else {})
        request.insert(RecordedAction(None, "reject_next", values), before_request=is_rebuilt)
        report.ignored_tags += _REASON_TAGS
        self._remarks.add("a reject is re-created with reject_next", report.location)
        return True

    def on_request_reject(
        self, slot: WindowSlot, report: RecordedMessage, request: RequestRecord
    ) -> None:
        """No action refuses a sound cancel or replace, so both go and the order stays."""
        order = self._history.get(report.session, request.orig_cl_ord_id)
        sent = self._window.find(request.position)
        is_by_state = _reason_code(report) in (None, *_REJECTS_BY_STATE)
        if is_by_state and order and order.is_open and sent:
            slot.is_left_out = sent.is_left_out = True
            what = "left out with its request, because nothing re-creates this cancel reject"
            self._remarks.add(what, report.location)

    def on_bust(self, slot: WindowSlot, report: RecordedMessage, is_foreign: bool) -> None:
        self._change_trade(slot, report, is_foreign, "a bust", "bust")

    def on_correction(self, slot: WindowSlot, report: RecordedMessage, is_foreign: bool) -> None:
        price, qty = to_number(report.tags.get(31)), to_number(report.tags.get(32))
        if price and qty and min(price, qty) > 0 and qty == qty.to_integral_value():
            terms = {"price": report.tags[31], "qty": report.tags[32]}
            self._change_trade(slot, report, is_foreign, "a trade correction", "correct", **terms)
        else:
            self.on_unexplained(report)

    def _change_trade(
        self,
        slot: WindowSlot,
        report: RecordedMessage,
        is_foreign: bool,
        what: str,
        step: str,
        **terms: str,
    ) -> None:
        """One step changes the trade for both of its sides."""
        if 19 not in report.tags:
            self.on_unexplained(report)
            return
        if is_foreign:  # Venues differ in how they mark a bust or a correction.
            report.ignored_tags += (*_REASON_TAGS, *_STATUS_TAGS, 30)
        if self._trade_changes[step].pair(report, True) is None:
            slot.insert(_optional(step, by=report.session, exec_id=report.tags[19], **terms))
            self._remarks.add(f"{what} is re-created with {step}", report.location)

    def on_security_status(self, slot: WindowSlot, message: RecordedMessage) -> None:
        if (step := _TRADING_STATUS_STEPS.get(message.tags.get(326, ""))) and 55 in message.tags:
            slot.insert(_optional(step, symbol=symbol_of(message.tags)))
            self._remarks.add(f"a SecurityStatus is re-created with {step}", message.location)

    def on_unexplained(self, report: RecordedMessage) -> None:
        if _reason_code(report) is None:
            self._remarks.add("expected, though no step re-creates its cause", report.location)


def _optional(step: str, **values: Any) -> RecordedAction:
    return RecordedAction(None, step, values | {"optional": True})


def _reason_code(report: RecordedMessage) -> int | None:
    """The code that opens the Text of Bumpex's and Pillar's rejects and cancels."""
    return int(found[1]) if (found := _REASON_CODE.match(report.tags.get(58, ""))) else None
