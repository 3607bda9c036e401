"""Handles the standard dialect's requests, which add PossResend (97) and OrderStatusRequest."""

import structlog

from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.field_values import InboundFields, quote_value
from bumpex.gateway.orders.member_registry import TradingSession
from bumpex.gateway.orders.order_state import REJECTED, CancelReplaceRequest, OrderState
from bumpex.gateway.orders.order_template import OrderTemplate
from bumpex.gateway.orders.request_handler import OrderRequestHandler, OrderServices
from bumpex.gateway.orders.standard.echoed_fields import echoed_fields_for
from bumpex.gateway.orders.standard.parsed_order_cache import ParsedOrderCache, order_cache_key
from bumpex.gateway.orders.standard.report_writer import StandardReportWriter, text_field
from bumpex.gateway.orders.standard.unused_zeros import without_unused_zeros
from bumpex.gateway.session.encoder import reverse_route
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable

log = structlog.get_logger()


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
            self._handle_status_request(self._get_template(message), fields)
        elif fields.get(97) == b"Y" and self._registry.is_known_id(member, fields[11]):
            comp_id = self._session.comp_id
            log.info("repeat_ignored", session=comp_id, cl_ord_id=printable(fields[11]))
        elif msg_type == b"D":
            self._handle_new_order(message)
        else:
            message = without_unused_zeros(message)
            template, fields = self._get_template(message), message.fields
            request = CancelReplaceRequest(
                fields[11], fields[41], template.header, msg_type == b"G"
            )
            self._handle_cancel_or_replace(member, template, fields, request)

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
            message = without_unused_zeros(message)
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
        order = self._registry.find_by_member(self._member, fields[11])
        if order is None:
            order = self._new_order_state(self._member, template, fields)
            order.final_status = REJECTED
            cause = Cause(
                Reason.INVALID_CLORDID, f"no order has the ClOrdID {quote_value(fields[11])}"
            )
            self._reporter.log_reject("status_request_refused", self._session, fields[11], cause)
            extra += b"103=5\x01" + text_field(cause)
        elif order.cl_ord_id != fields[11]:
            extra += b"41=%b\x01" % fields[11]  # This ties the answer to the request.
        self._writer.send_status(order, extra)
