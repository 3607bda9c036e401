"""Turns a session's orders, cancels and replaces into engine commands. Each dialect adds checks."""

from collections.abc import Callable
from typing import Final, NamedTuple

from bumpex.engine.commands import Cancel, Command, Enter, Replace
from bumpex.engine.order_terms import Terms
from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.pattern_cache import MAX_PATTERNS
from bumpex.gateway.orders.advice import cause_with_advice
from bumpex.gateway.orders.canceller import OrderCanceller
from bumpex.gateway.orders.execution_reporter import ExecutionReporter
from bumpex.gateway.orders.field_values import (
    SELL_SIDES,
    InboundFields,
    OrderRejectError,
    parse_symbol,
    quote_value,
    tag_label,
)
from bumpex.gateway.orders.instructions import ParsedInstructions, parse_instructions
from bumpex.gateway.orders.instruments import SymbolIndex
from bumpex.gateway.orders.member_registry import TradingSession
from bumpex.gateway.orders.option_series import OptionSeriesIndex
from bumpex.gateway.orders.order_registry import MAX_RETAINED_BYTES, OrderRegistry
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState, TradingMember
from bumpex.gateway.orders.order_template import OrderTemplate
from bumpex.gateway.wire.message import ParsedMessage

MAX_TEMPLATES: Final = 2 * MAX_PATTERNS
MAX_OWN_FIELD_BYTES: Final = 2048


class OrderServices(NamedTuple):
    """What the request handlers of all sessions share."""

    registry: OrderRegistry
    reporter: ExecutionReporter
    canceller: OrderCanceller
    symbols: SymbolIndex
    series_index: OptionSeriesIndex
    submit: Callable[[Command], None]
    """Runs a command at once, and passes each order event to `reporter`."""


class OrderRequestHandler:
    def __init__(self, trading_session: TradingSession, services: OrderServices) -> None:
        self._session = trading_session.session
        self._registry, self._reporter = services.registry, services.reporter
        self._canceller, self._series_index = services.canceller, services.series_index
        self._symbols, self._submit = services.symbols, services.submit
        self._member = self._registry.members.get_or_create(
            trading_session.session.comp_id, trading_session.firm
        )
        venue = self._registry.members.venue
        self._edition = venue.edition
        self._client_id = venue.client_ids.get(self._session.comp_id, "")
        self._templates: dict[object, OrderTemplate] = {}
        """The templates, keyed by `ParsedMessage.pattern`."""
        self.rejects_next_cancel = False
        """If true, the next cancel or replace is rejected, however sound it is."""
        self._forced_rejects = 0
        self._forced_reject_reason = Reason.UNAVAILABLE

    def handle(self, message: ParsedMessage) -> None:
        raise NotImplementedError

    def reject_next(self, count: int, reason: Reason) -> None:
        self._forced_rejects, self._forced_reject_reason = count, reason

    def _get_template(self, message: ParsedMessage) -> OrderTemplate:
        template = self._templates.get(message.pattern)
        if template is None:
            template = self._build_template(message.fields)
            if self._session.spec.echoes_own_tags:
                template.own_fields = message.own_fields
            if message.pattern is not None:
                if len(self._templates) >= MAX_TEMPLATES:
                    self._templates.clear()
                self._templates[message.pattern] = template
        return template

    def _build_template(self, fields: InboundFields) -> OrderTemplate:
        """The template must not depend on the value of any of a pattern's `VARIABLE_TAGS`."""
        raise NotImplementedError

    def _get_instructions(
        self, template: OrderTemplate, fields: InboundFields, firm: str
    ) -> ParsedInstructions:
        """An order with no SelfTradeType (7928) takes its session's default."""
        mode, parsed = self._session.day_settings.self_trade, template.instructions
        if parsed is None or template.self_trade != mode:
            if mode != b"T" and fields.get(7928, b"0") == b"0":
                fields = fields | {7928: mode}
            parsed = self._parse_instructions(fields, firm)
            template.instructions, template.self_trade = parsed, mode
        return parsed

    def _parse_instructions(self, fields: InboundFields, firm: str) -> ParsedInstructions:
        return parse_instructions(fields, firm, self._edition, self._client_id)

    def _new_order_state(
        self, member: TradingMember, template: OrderTemplate, fields: InboundFields
    ) -> OrderState:
        ref, symbol, echo = (
            self._registry.next_ref(),
            parse_symbol(fields),
            template.echo.encode(fields),
        )
        order = OrderState(ref, member, fields[11], template.header, symbol, fields[54], echo)
        if len(template.own_fields) <= MAX_OWN_FIELD_BYTES:
            order.own_fields = template.own_fields
        return order

    def _parse_or_reject(
        self, order: OrderState, template: OrderTemplate, fields: InboundFields
    ) -> Terms | None:
        """Returns a new order's terms, or rejects the order and returns None."""
        member = order.member
        try:
            _check_cl_ord_id(member, order.cl_ord_id, len(order.echo) + len(template.header))
            if self._forced_rejects:
                self._forced_rejects -= 1
                raise OrderRejectError(
                    self._forced_reject_reason, "the operator had this order rejected"
                )
            _check_own_fields(template)
            order.symbol = self._series_index.resolve_symbol(order.symbol, fields)
            parsed = self._get_instructions(template, fields, member.mpid)
            terms = parsed.build_terms(fields, order.symbol)
            order.flags = parsed.flags
            if member.mpid in self._registry.blocked_mpids:
                raise _mpid_blocked_error(member)
        except OrderRejectError as error:
            self._reject_order(order, fields, self._explain(error, fields))
            return None
        return terms

    def _explain(self, error: OrderRejectError, fields: InboundFields) -> Cause:
        rules = self._registry.members.venue.engine.state.rules
        return cause_with_advice(error, fields, rules, self._edition)

    def _submit_order(self, order: OrderState, terms: Terms) -> None:
        ref, order.qty = order.ref, terms.qty
        self._registry.by_ref[ref] = order
        self._submit(Enter(order.symbol, ref, terms))

    def _reject_order(self, order: OrderState, fields: InboundFields, cause: Cause) -> None:
        if 38 in fields:
            order.echo += b"38=%b\x01" % fields[38]
        self._reporter.reject_order(order, cause)

    def _handle_cancel_or_replace(
        self,
        member: TradingMember,
        template: OrderTemplate,
        fields: InboundFields,
        request: CancelReplaceRequest,
    ) -> None:
        order = self._registry.find_by_member(member, request.orig_cl_ord_id)
        request.own_fields = b"" if order is None else order.own_fields
        try:
            _check_own_fields(template)
            request.own_fields = template.own_fields or request.own_fields
            if order is None:
                detail = f"no order has the ClOrdID {quote_value(request.orig_cl_ord_id)}"
                raise OrderRejectError(Reason.TOO_LATE, detail)
            if self.rejects_next_cancel:
                self.rejects_next_cancel = False
                raise OrderRejectError(Reason.UNAVAILABLE, "the operator had this request rejected")
            command = self._build_command(order, template, fields, request)
        except OrderRejectError as error:
            self._reporter.reject_request(member, request, order, self._explain(error, fields))
            return
        self._reporter.current_request = request
        self._submit(command)

    def _build_command(
        self,
        order: OrderState,
        template: OrderTemplate,
        fields: InboundFields,
        request: CancelReplaceRequest,
    ) -> Command:
        member = order.member
        if order.final_status is not None:
            raise OrderRejectError(Reason.TOO_LATE, "the order is no longer open")
        if order.cl_ord_id != request.orig_cl_ord_id and order.pending is None:
            detail = f"the order's last accepted ClOrdID is {quote_value(order.cl_ord_id)}"
            raise OrderRejectError(Reason.TOO_LATE, detail)
        if not self._series_index.matches_symbol(fields, order.symbol):
            raise OrderRejectError(Reason.INVALID_SYMBOL, f"the order is in {order.symbol}")
        request.side = fields[54]
        if request.side != order.side and not (
            request.side in SELL_SIDES and order.side in SELL_SIDES
        ):
            raise OrderRejectError(
                Reason.INVALID_SIDE, f"the order's {tag_label(54)} is {order.side.decode()}"
            )
        if not request.is_replace:
            _check_cl_ord_id(member, request.cl_ord_id, len(request.header))
            return Cancel(order.symbol, order.ref)
        request.echo = template.echo.encode(fields)
        _check_cl_ord_id(member, request.cl_ord_id, len(request.echo) + len(request.header))
        parsed = self._get_instructions(template, fields, member.mpid)
        terms = parsed.build_terms(fields, order.symbol)
        request.qty, request.flags = terms.qty, parsed.flags
        request.is_modify = self._is_modify(order, request)
        if member.mpid in self._registry.blocked_mpids and not request.is_modify:
            raise _mpid_blocked_error(member)
        return Replace(order.symbol, order.ref, terms)

    def _is_modify(self, order: OrderState, request: CancelReplaceRequest) -> bool:
        # The echo starts with the side, which a modify may change.
        has_same_terms = request.echo[len(b"54=1") :] == order.echo[len(b"54=1") :]
        return has_same_terms and request.qty <= order.qty


def _check_cl_ord_id(member: TradingMember, cl_ord_id: bytes, retained_bytes: int) -> None:
    if cl_ord_id in member.open_ids:
        raise OrderRejectError(Reason.INVALID_CLORDID, f"{quote_value(cl_ord_id)} is already open")
    if len(cl_ord_id) + retained_bytes > MAX_RETAINED_BYTES:
        detail = f"the ClOrdID and the fields that reports repeat exceed {MAX_RETAINED_BYTES} bytes"
        raise OrderRejectError(Reason.UNSUPPORTED, detail)


def _check_own_fields(template: OrderTemplate) -> None:
    if len(template.own_fields) > MAX_OWN_FIELD_BYTES:
        detail = (
            f"the firm's own tags exceed the {MAX_OWN_FIELD_BYTES} bytes that reports repeat; "
            'send fewer, or set unknown_tags = "ignore"'
        )
        raise OrderRejectError(Reason.UNSUPPORTED, detail)


def _mpid_blocked_error(member: TradingMember) -> OrderRejectError:
    detail = f"a bulk cancel has blocked {member.mpid}; bulk code 11 lifts that"
    return OrderRejectError(Reason.MPID_BLOCKED, detail)
