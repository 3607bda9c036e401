"""Handles the pillar dialect's requests. PossResend (97) is ignored: the message counts as new."""

import re
from typing import Final

from bumpex.engine.commands import Command, Replace
from bumpex.engine.reasons import Reason
from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    parse_symbol,
    quote_value,
    tag_label,
)
from bumpex.gateway.orders.instructions import ParsedInstructions
from bumpex.gateway.orders.mass_cancel import MassCancelFilter
from bumpex.gateway.orders.member_registry import TradingSession
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState, TradingMember
from bumpex.gateway.orders.order_template import OrderTemplate
from bumpex.gateway.orders.pillar.bulk_cancel import parse_bulk_code
from bumpex.gateway.orders.pillar.echoed_fields import PLACEHOLDERS, echoed_fields_for
from bumpex.gateway.orders.pillar.request_checks import check_order, check_request
from bumpex.gateway.orders.request_handler import OrderRequestHandler, OrderServices
from bumpex.gateway.wire.message import ParsedMessage

MAX_MPIDS: Final = 64
"""How many MPIDs a session may use if none is configured for it."""

_is_mpid = re.compile(rb"[A-Z0-9]{1,4}").fullmatch
_find_mmid = re.compile(rb"\x0157=([^\x01]*)").search
_SINGLE_CANCEL_TAGS: Final = (41, 54, 55)
_SIDE_TAGS = (b"54", b"114", b"5700")
_PRICE_TAGS = (b"44", b"9403")


class PillarRequestHandler(OrderRequestHandler):
    def __init__(self, trading_session: TradingSession, services: OrderServices) -> None:
        super().__init__(trading_session, services)
        self._member_registry = services.registry.members
        comp_id = trading_session.session.comp_id
        self._members = {
            mpid.encode(): self._member_registry.get_or_create(comp_id, mpid)
            for mpid in trading_session.session.spec.mpids
        }

    def handle(self, message: ParsedMessage) -> None:
        fields, msg_type, session = message.fields, message.msg_type, self._session
        is_bulk = 37 in fields
        if msg_type == b"F" and not is_bulk:
            for tag in _SINGLE_CANCEL_TAGS:
                if tag not in fields:
                    session.reject(
                        message, Violation(SessionRejectReason.REQUIRED_TAG_MISSING, tag)
                    )
                    return
        member, template, request = self._member, self._get_template(message), None
        if msg_type != b"D":
            orig_cl_ord_id = fields.get(41, b"")
            request = CancelReplaceRequest(
                fields[11], orig_cl_ord_id, template.header, msg_type == b"G"
            )
            request.is_throttled = session.is_throttled
        try:
            member = self._members.get(fields[115]) or self._register_mpid(fields[115])
            check_request(fields, self._edition)
            if 65 in fields:
                self._symbols.check_suffix(fields)
            if request is None:
                self._handle_new_order(
                    self._new_order_state(member, template, fields), template, fields
                )
            elif is_bulk:
                self._handle_bulk_cancel(member, fields, request)
            else:
                self._handle_cancel_or_replace(member, template, fields, request)
        except OrderRejectError as error:
            self._reject(member, template, fields, request, error)

    def _reject(
        self,
        member: TradingMember,
        template: OrderTemplate,
        fields: InboundFields,
        request: CancelReplaceRequest | None,
        error: OrderRejectError,
    ) -> None:
        cause = self._explain(error, fields)
        if request is None:
            self._reject_order(self._new_order_state(member, template, fields), fields, cause)
        else:
            order = self._registry.find_by_session(self._session, request.orig_cl_ord_id)
            self._reporter.reject_request(member, request, order, cause)

    def _handle_new_order(
        self, order: OrderState, template: OrderTemplate, fields: InboundFields
    ) -> None:
        if (terms := self._parse_or_reject(order, template, fields)) is not None:
            self._submit_order(order, terms)

    def _build_template(self, fields: InboundFields) -> OrderTemplate:
        header = b"50=%b\x01128=%b\x01" % (self._session.comp_id.encode(), fields[115][:5])
        if 50 in fields:
            header += b"57=%b\x01" % fields[50]
        if 116 in fields:
            header += b"116=%b\x01" % fields[116]
        return OrderTemplate(header, echoed_fields_for(fields))

    def _register_mpid(self, mpid: bytes) -> TradingMember:
        comp_id, configured = self._session.comp_id, self._session.spec.mpids
        if configured:
            detail = f"{quote_value(mpid)} is not an MPID of {comp_id}; use {', '.join(configured)}"
        elif not _is_mpid(mpid):
            detail = f"{quote_value(mpid)} is not 1 to 4 capital letters or digits"
        elif len(self._members) >= MAX_MPIDS:
            detail = f"{comp_id} has used {MAX_MPIDS} MPIDs, the limit"
        else:
            return self._members.setdefault(
                mpid, self._member_registry.get_or_create(comp_id, mpid.decode())
            )
        raise OrderRejectError(Reason.INVALID_ON_BEHALF_OF, detail)

    def _get_instructions(
        self, template: OrderTemplate, fields: InboundFields, firm: str
    ) -> ParsedInstructions:
        check_order(fields, self._edition)
        return super()._get_instructions(template, fields, firm)

    def _parse_instructions(self, fields: InboundFields, firm: str) -> ParsedInstructions:
        without_mpid = fields.copy()
        del without_mpid[115]  # OnBehalfOfCompID is the firm, so it is not part of the desk.
        return super()._parse_instructions(without_mpid, firm)

    def _build_command(
        self,
        order: OrderState,
        template: OrderTemplate,
        fields: InboundFields,
        request: CancelReplaceRequest,
    ) -> Command:
        command = super()._build_command(order, template, fields, request)
        if isinstance(command, Replace):
            found = _find_mmid(order.header)
            if fields.get(50) != (found and found[1]):
                raise OrderRejectError(
                    Reason.INVALID_MMID, f"a replace must repeat the order's {tag_label(50)}"
                )
            command.renews = not request.is_modify
        return command

    def _is_modify(self, order: OrderState, request: CancelReplaceRequest) -> bool:
        """A modify only lowers OrderQty, or changes among sell, sell short and short exempt.

        It keeps the order's priority and OrderID. Any other cancel/replace loses both.
        """
        if request.qty > order.qty or request.header != order.header:
            return False
        if request.qty == order.qty and request.side == order.side:
            return False
        new, old = request.echo, order.echo
        return new == old or _normalized_terms(new) == _normalized_terms(old)

    def _handle_bulk_cancel(
        self, member: TradingMember, fields: InboundFields, request: CancelReplaceRequest
    ) -> None:
        code, registry, comp_id = parse_bulk_code(fields), self._registry, self._session.comp_id
        symbol = self._symbols.find(parse_symbol(fields))
        if symbol and symbol not in self._member_registry.venue.engine.markets:
            raise OrderRejectError(Reason.INVALID_SYMBOL, f"{symbol!a} is not traded here")
        if request.cl_ord_id in member.open_ids:
            raise OrderRejectError(
                Reason.INVALID_CLORDID, f"{quote_value(request.cl_ord_id)} is already open"
            )
        if code.classes and (detail := self._canceller.exceeded_limit(comp_id)):
            raise OrderRejectError(Reason.BULK_CANCEL_PENDING, detail)
        if code.blocks is not None:
            others = registry.blocked_mpids - {member.mpid}
            registry.blocked_mpids = others | {member.mpid} if code.blocks else others
        report_fields = PLACEHOLDERS | fields
        request.echo = b"37=%b\x01%b" % (
            fields[37],
            echoed_fields_for(report_fields).encode(report_fields),
        )
        self._reporter.accept_bulk_cancel(member, request)
        if code.classes:
            mass_cancel = MassCancelFilter(
                comp_id,
                Reason.BULK_CANCEL.code,
                f"bulk code {fields[37].decode()} from {comp_id}",
                registry.last_ref,
                code.classes,
                mpid=member.mpid if code.by_mpid else "",
                cl_ord_id=request.cl_ord_id,
                side=fields.get(54, b""),
                symbol=symbol,
                mmid_field=b"\x0157=%b\x01" % fields[50] if 50 in fields else b"",
            )
            self._canceller.start_mass_cancel(mass_cancel)


def _normalized_terms(echo: bytes) -> dict[bytes, bytes]:
    """The echoed fields other than the side. 10.5 equals 10.50, and a 0 equals an absent tag."""
    terms = {}
    for field in echo.split(b"\x01")[:-1]:
        tag, _, value = field.partition(b"=")
        if tag in _PRICE_TAGS:
            value = (value if b"." in value else value + b".").strip(b"0")
        if tag == b"1" or not (tag in _SIDE_TAGS or value in (b"0", b".")):
            terms[tag] = value
    return terms
