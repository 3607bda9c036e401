"""Handles the standard dialect's requests, which add PossResend (97) and OrderStatusRequest."""

from typing import Final

import structlog

from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.orders.field_values import InboundFields, quote_value
from bumpex.gateway.orders.instructions import ParsedInstructions
from bumpex.gateway.orders.member_registry import TradingSession
from bumpex.gateway.orders.order_state import REJECTED, CancelReplaceRequest, OrderState
from bumpex.gateway.orders.order_template import OrderTemplate
from bumpex.gateway.orders.request_handler import OrderRequestHandler, OrderServices
from bumpex.gateway.orders.standard.echoed_fields import echoed_fields_for
from bumpex.gateway.orders.standard.fix50_terms import check_fix50_terms, with_older_terms
from bumpex.gateway.orders.standard.order_ids import find_by_order_id
from bumpex.gateway.orders.standard.parsed_order_cache import ParsedOrderCache, order_cache_key
from bumpex.gateway.orders.standard.report_writer import StandardReportWriter, text_field
from bumpex.gateway.orders.standard.unused_zeros import without_unused_zeros
from bumpex.gateway.session.encoder import reverse_route
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable

log = structlog.get_logger()
_FIX50: Final = FixVersion.FIX50SP2


class StandardRequestHandler(OrderRequestHandler):
    def __init__(
        self,
        trading_session: TradingSession,
        services: OrderServices,
        order_cache: ParsedOrderCache,
    ) -> None:
        super().__init__(trading_session, services)
        self._order_cache = order_cache
        self._writer = StandardReportWriter(
            trading_session.session, services.registry.members.venue
        )

    def handle(self, message: ParsedMessage) -> None:
        member, msg_type, fields = self._member, message.msg_type, message.fields
        if msg_type == b"H":
            if 11 in fields or self._require_order_id(message, 11):
                self._handle_status_request(self._get_template(message), fields)
        elif fields.get(97) == b"Y" and self._registry.is_known_id(member, fields[11]):
            comp_id = self._session.comp_id
            log.info("repeat_ignored", session=comp_id, cl_ord_id=printable(fields[11]))
        elif msg_type == b"D":
            self._handle_new_order(message)
        else:
            message = self._normalize(message)
            template, fields = self._get_template(message), message.fields
            request = CancelReplaceRequest(
                fields[11], fields.get(41, b""), template.header, msg_type == b"G"
            )
            if request.orig_cl_ord_id or self._resolve_order_id(message, request):
                self._handle_cancel_or_replace(member, template, fields, request)

    def _normalize(self, message: ParsedMessage) -> ParsedMessage:
        if self._may_have_fix50_terms():
            message = with_older_terms(message)
        return without_unused_zeros(message)

    def _parse_instructions(self, fields: InboundFields, firm: str) -> ParsedInstructions:
        if self._may_have_fix50_terms():
            check_fix50_terms(fields)
        return super()._parse_instructions(fields, firm)

    def _may_have_fix50_terms(self) -> bool:
        return self._session.version is _FIX50 or self._session.spec.accepts_own_tags

    def _resolve_order_id(self, message: ParsedMessage, request: CancelReplaceRequest) -> bool:
        """Fills in the OrigClOrdID of a request that has none, or else rejects the request."""
        if not self._require_order_id(message, 41):
            return False
        order_id = message.fields[37]
        order = find_by_order_id(self._registry, self._member, order_id)
        # The ClOrdID of a closed order may since have gone to another one.
        if order is None or order.final_status is not None:
            cause = Cause(Reason.TOO_LATE, f"no open order has the OrderID {quote_value(order_id)}")
            request.orig_cl_ord_id = b"" if order is None else order.cl_ord_id
            self._reporter.reject_request(self._member, request, order, cause)
            return False
        request.orig_cl_ord_id = order.cl_ord_id
        return True

    def _require_order_id(self, message: ParsedMessage, missing_tag: int) -> bool:
        if 37 in message.fields:
            return True
        reason, detail = SessionRejectReason.REQUIRED_TAG_MISSING, "or OrderID (37)"
        self._session.reject(message, Violation(reason, missing_tag, detail))
        return False

    def _build_template(self, fields: InboundFields) -> OrderTemplate:
        return OrderTemplate(reverse_route(fields), echoed_fields_for(fields))

    def _handle_new_order(self, message: ParsedMessage) -> None:
        """A cached order skips parsing, unless its ClOrdID is open or a reject may be in force."""
        member, registry, fields = self._member, self._registry, message.fields
        key, cl_ord_id = order_cache_key(self._session, message), fields[11]
        cached = self._order_cache.by_key.get(key)
        if (
            cached is None
            or cl_ord_id in member.open_ids
            or self._forced_rejects
            or registry.blocked_mpids
        ):
            message = self._normalize(message)
            template, fields = self._get_template(message), message.fields
            order = self._new_order_state(member, template, fields)
            if (terms := self._parse_or_reject(order, template, fields)) is not None:
                self._order_cache.add(key, order, terms)
                self._submit_order(order, terms)
        else:
            ref = registry.next_ref()
            order = OrderState(
                ref, member, cl_ord_id, cached.header, cached.symbol, cached.side, cached.echo
            )
            order.flags, order.own_fields = cached.flags, cached.own_fields
            self._submit_order(order, cached.terms)

    def _handle_status_request(self, template: OrderTemplate, fields: InboundFields) -> None:
        extra = b""
        if 790 in fields and self._session.version is not FixVersion.FIX42:
            extra = b"790=%b\x01" % fields[790]
        if 11 in fields:
            order = self._registry.find_by_member(self._member, fields[11])
            unknown = f"no order has the ClOrdID {quote_value(fields[11])}"
        else:
            order = find_by_order_id(self._registry, self._member, fields[37])
            unknown = f"no open or recent order has the OrderID {quote_value(fields[37])}"
            fields = fields | {11: b"NONE" if order is None else order.cl_ord_id}
        if order is None:
            order = self._new_order_state(self._member, template, fields)
            order.final_status = REJECTED
            cause = Cause(Reason.INVALID_CLORDID, unknown)
            self._reporter.log_reject("status_request_refused", self._session, fields[11], cause)
            extra += b"103=5\x01" + text_field(cause)
        elif order.cl_ord_id != fields[11]:
            extra += b"41=%b\x01" % fields[11]  # This ties the answer to the request.
        self._writer.send_status(order, extra)
