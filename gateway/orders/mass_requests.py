"""OrderMassCancelRequest (q) and OrderMassStatusRequest (AF), for a session's own open orders."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

from bumpex.engine.reasons import Reason
from bumpex.gateway.dictionary.body_encoder import BodyFields
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    quote_value,
    tag_label,
)
from bumpex.gateway.orders.mass_cancel import MassCancelFilter
from bumpex.gateway.orders.order_entry import OrderEntry
from bumpex.gateway.orders.order_flags import ALL_CLASSES, IOC
from bumpex.gateway.orders.order_state import OrderState, TradingMember
from bumpex.gateway.orders.standard.report_writer import StandardReportWriter
from bumpex.gateway.reference_data.securities import SecurityDirectory
from bumpex.gateway.session import responder as rejects
from bumpex.gateway.session.responder import BusinessRejectError, Responder, encode_text
from bumpex.gateway.wire.timestamps import format_timestamp

MAX_MASS_STATUS_REQUESTS = 16
"""The limit on one session's requests that are being answered."""
MAX_STATUS_REPORTS_PER_SLICE = 20
_BY_SECURITY, _BY_UNDERLYING, _ALL_ORDERS = b"1", b"2", b"7"
"""Values of MassCancelRequestType (530) and MassStatusReqType (585)."""
_NOT_SUPPORTED, _UNKNOWN_SECURITY, _UNKNOWN_UNDERLYING, _OTHER = 0, 1, 2, 99
"""Values of MassCancelRejectReason (532)."""


class _MassRequestError(Exception):
    def __init__(self, reason: int, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class MassRequests:
    def __init__(
        self,
        order_entry: OrderEntry,
        directory: SecurityDirectory,
        schedule: Callable[[Callable[[], None]], None],
    ) -> None:
        """`schedule(callback)` must run the callback soon, between other work."""
        self._registry, self._canceller = order_entry.registry, order_entry.canceller
        self._venue = order_entry.registry.members.venue
        self._directory = directory
        self._schedule = schedule
        self._status_answers: deque[tuple[Responder, Iterator[bool]]] = deque()
        """The answers in progress, which take turns. Each sends a report when it is advanced."""

    def cancel(self, responder: Responder, fields: InboundFields) -> None:
        """Acknowledges the request, and then each order's own report follows."""
        member, cl_ord_id = self._member_of(responder), responder.request_id
        if fields.get(97) == b"Y" and self._registry.is_known_id(member, cl_ord_id):
            return
        try:
            if cl_ord_id in member.open_ids:
                raise _MassRequestError(_OTHER, f"ClOrdID {quote_value(cl_ord_id)} is already open")
            filters = self._build_filters(responder, fields, 530, ALL_CLASSES)
            if limit := self._canceller.exceeded_limit(responder.session.comp_id):
                raise _MassRequestError(_OTHER, limit)
        except _MassRequestError as error:
            self._registry.record_answered(member, cl_ord_id)
            responder.log_reject(str(error))
            # FIX 4.4 makes the reason a single character, which 99 is not.
            fits = error.reason != _OTHER or responder.session.version is not FixVersion.FIX44
            reason = error.reason if fits else _NOT_SUPPORTED
            self._report(responder, fields, {531: 0, 532: reason, 58: encode_text(str(error))})
            return
        self._registry.record_answered(member, cl_ord_id)
        orders = _select_orders(member, filters)
        self._report(responder, fields, {531: fields[530], 533: len(orders)})
        for symbol in dict.fromkeys(["" if "" in filters else each.symbol for each in orders]):
            self._canceller.start_mass_cancel(filters[symbol])

    def report_status(self, responder: Responder, fields: InboundFields) -> None:
        active = sum(each.session is responder.session for each, _ in self._status_answers)
        if active >= MAX_MASS_STATUS_REQUESTS:
            text = f"{active} mass status requests are being answered, the limit"
            raise BusinessRejectError(rejects.OTHER, text)
        try:
            filters = self._build_filters(responder, fields, 585, ALL_CLASSES | IOC)
        except _MassRequestError as error:
            is_unknown = error.reason in (_UNKNOWN_SECURITY, _UNKNOWN_UNDERLYING)
            reason = rejects.UNKNOWN_SECURITY if is_unknown else rejects.OTHER
            raise BusinessRejectError(reason, str(error)) from None
        orders = _select_orders(self._member_of(responder), filters)
        if 1 in fields:
            orders = [each for each in orders if b"\x011=%b\x01" % fields[1] in each.echo]
        if orders:
            self._status_answers.appendleft((responder, self._send_statuses(responder, orders)))
            self._run_status_slice()
        else:
            _send_no_orders(responder, fields)

    def _member_of(self, responder: Responder) -> TradingMember:
        members, comp_id = self._registry.members, responder.session.comp_id
        return members.get_or_create(comp_id, members.trading_sessions[comp_id].firm)

    def _build_filters(
        self, responder: Responder, fields: InboundFields, type_tag: int, classes: int
    ) -> dict[str, MassCancelFilter]:
        """One filter for each symbol of the request, or one under "" for all symbols."""
        side, comp_id = fields.get(54, b""), responder.session.comp_id
        if side not in (b"", b"1", b"2"):
            raise _MassRequestError(_OTHER, f"{tag_label(54)} is 1, or 2 for every sale")
        return {
            symbol: MassCancelFilter(
                comp_id,
                Reason.BULK_CANCEL.code,
                f"mass cancel {quote_value(responder.request_id)} from {comp_id}",
                self._registry.last_ref,
                classes,
                cl_ord_id=responder.request_id,
                side=side,
                symbol=symbol,
            )
            for symbol in self._select_symbols(fields, type_tag)
        }

    def _select_symbols(self, fields: InboundFields, type_tag: int) -> list[str]:
        request_type = fields[type_tag].lstrip(b"0")
        if request_type == _ALL_ORDERS:
            return [""]
        if request_type == _BY_SECURITY:
            if 55 not in fields:
                raise _MassRequestError(_UNKNOWN_SECURITY, f"{type_tag}=1 needs {tag_label(55)}")
            try:
                return [self._directory.find(fields).symbol]
            except OrderRejectError as error:
                raise _MassRequestError(_UNKNOWN_SECURITY, error.cause.detail) from None
        if request_type == _BY_UNDERLYING:
            if series := self._directory.series_on(fields.get(311, b"")):
                return series
            text = f"{tag_label(311)} names no symbol on which options trade here"
            raise _MassRequestError(_UNKNOWN_UNDERLYING, text)
        raise _MassRequestError(
            _NOT_SUPPORTED,
            f"{tag_label(type_tag)} {quote_value(fields[type_tag])} is not offered; "
            "use 7 for all orders, 1 for one security or 2 for the options on one",
        )

    def _report(self, responder: Responder, fields: InboundFields, outcome: BodyFields) -> None:
        session = responder.session
        report_id = b"M%d" % self._registry.next_exec_id()
        report: BodyFields = {
            **{tag: fields[tag] for tag in (11, 526, 530, 311, 54) if tag in fields},
            **responder.symbol_fields(fields),
            37: report_id,
            1369: report_id,
            60: format_timestamp(self._venue.time_ns(), session.spec.timestamp_decimals),
        }
        responder.send(b"r", {**report, **outcome})

    def _send_statuses(self, responder: Responder, orders: list[OrderState]) -> Iterator[bool]:
        """Each report shows its order as it stands when the report is written."""
        writer = StandardReportWriter(responder.session, self._venue)
        shared = b"584=%b\x01911=%d\x01" % (responder.request_id, len(orders))
        for order in orders:
            is_last = order is orders[-1]
            writer.send_status(order, shared + (b"912=Y\x01" if is_last else b"912=N\x01"))
            yield is_last

    def _run_status_slice(self) -> None:
        if self._status_answers:
            responder, reports = answer = self._status_answers.popleft()
            if responder.is_connected and not any(islice(reports, MAX_STATUS_REPORTS_PER_SLICE)):
                self._status_answers.append(answer)
        if self._status_answers:
            self._schedule(self._run_status_slice)


def _select_orders(member: TradingMember, filters: dict[str, MassCancelFilter]) -> list[OrderState]:
    """An order with a pending request is open under two ClOrdIDs, but is selected once."""
    return [
        order
        for order in dict.fromkeys(member.open_ids.values())
        if (found := filters.get("") or filters.get(order.symbol)) and found.matches(order)
    ]


def _send_no_orders(responder: Responder, fields: InboundFields) -> None:
    """FIX has no empty answer, so this is the usual stand-in: a report of no order."""
    no_order: BodyFields = {37: b"NONE", 17: 0, 150: b"I", 39: b"8", 151: 0, 14: 0, 6: 0}
    answer: BodyFields = {584: responder.request_id, 911: 0, 912: b"Y", 58: b"No open order fits"}
    subject = {55: b"[N/A]", **responder.symbol_fields(fields), 54: fields.get(54, b"7")}
    responder.send(b"8", {**no_order, **answer, **subject})
