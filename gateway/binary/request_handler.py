"""Handles a binary session's requests as the pillar dialect's, once they are translated.

A request's own bytes are kept as its `own_fields`, since its responses repeat them. After a modify,
which carries none of the order's terms, the bytes of the order follow its own.
"""

from typing import Final

from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbology import split_symbol
from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.layout import type_of
from bumpex.gateway.binary.order_fields import TranslatedRequest
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.dictionary.loader import LATEST_EDITION_NAME, pillar_dictionary
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    parse_encoded_fields,
    quote_value,
)
from bumpex.gateway.orders.member_registry import TradingSession
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState, TradingMember
from bumpex.gateway.orders.order_template import OrderTemplate
from bumpex.gateway.orders.pillar.echoed_fields import PLACEHOLDERS
from bumpex.gateway.orders.pillar.request_handler import PillarRequestHandler
from bumpex.gateway.orders.request_handler import OrderServices
from bumpex.gateway.wire.message import ParsedMessage

_THROTTLED: Final = Cause(Reason.THROTTLED, "it was throttled, and the session prefers a reject")
_LATER_TAGS: Final = {
    57: ("RetailIndicator", Reason.INVALID_RETAIL),
    5700: ("LocateBroker", Reason.INVALID_LOCATE),
    20013: ("SubIDIndicator", Reason.INVALID_SELF_TRADE),
    20052: ("RoutingStrategy", Reason.INVALID_ROUTING),
}
"""The tags that an edition may lack, each with its binary field and its reject's reason."""


class BinaryRequestHandler(PillarRequestHandler):
    def __init__(
        self, session: BinarySession, trading_session: TradingSession, services: OrderServices
    ) -> None:
        super().__init__(trading_session, services)
        self._streams = session
        self._symbol_names: list[str] = []
        """The listed symbols in order of SymbolID, which starts at 1."""
        known = {*pillar_dictionary(session.venue.edition).fields}
        if not self._edition.target_sub_ids:
            known.remove(57)
        self._missing_tags = [tag for tag in _LATER_TAGS if tag not in known]

    def handle(self, message: ParsedMessage) -> None:
        """`message.raw` is the request, without its SeqMsg."""
        raw, session = message.raw, self._streams
        translated = TranslatedRequest()
        member = self._add_symbol_and_mpid(translated, raw)
        own_fields = raw + self._add_terms(translated, member, raw)
        self._check_edition(translated)
        fields, request = translated.fields, None
        template = self._build_template(fields)
        template.own_fields = own_fields
        is_order = type_of(raw) == layouts.ORDER.msg_type
        if not is_order or 41 in fields:
            is_replace = is_order or type_of(raw) == layouts.MODIFY.msg_type
            request = CancelReplaceRequest(
                fields[11], fields.get(41, b""), template.header, is_replace
            )
            request.is_throttled, request.own_fields = session.is_throttled, own_fields
        is_refused = is_order and session.is_throttled and session.record.rejects_when_throttled
        try:
            if fault := (_THROTTLED if is_refused else translated.fault):
                raise OrderRejectError(fault.reason, fault.detail)
            self._dispatch(member, template, fields, request)
        except OrderRejectError as error:
            self._reject(member, template, fields, request, error)
        if is_refused and request is not None and fields[115] in self._members:
            replaced = member.open_ids.get(request.orig_cl_ord_id)
            if replaced is not None and self._series_index.matches_symbol(fields, replaced.symbol):
                self._canceller.cancel(replaced, _THROTTLED)

    def _is_modify(self, order: OrderState, request: CancelReplaceRequest) -> bool:
        """A replace always loses priority, however little it changes."""
        if type_of(request.own_fields) != layouts.MODIFY.msg_type:
            return False
        if request.qty > order.qty:
            detail = f"a modify cannot raise OrderQty from {order.qty}; send a replace"
            raise OrderRejectError(Reason.INVALID_QTY, detail)
        return True

    def _add_symbol_and_mpid(self, translated: TranslatedRequest, raw: bytes) -> TradingMember:
        symbol_id, mpid, _, _ = layouts.CANCEL.unpack(raw)  # Every request begins as a cancel does.
        fields, markets = translated.fields, self._streams.venue.engine.markets
        translated.set_text(115, "MPID", mpid, Reason.INVALID_MPID)
        member = self._members.get(fields.setdefault(115, PLACEHOLDERS[55]))
        if member is None:
            known = ", ".join(self._session.spec.mpids)
            translated.refuse(Reason.INVALID_MPID, f"{quote_value(mpid)} is not one of {known}")
        if len(self._symbol_names) != len(markets):
            self._symbol_names = list(markets)
        if 0 < symbol_id <= len(markets):
            root, suffix = split_symbol(self._symbol_names[symbol_id - 1])
            fields[55] = root.encode()
            translated.set_text(65, "NYSESymbol", suffix.encode(), Reason.INVALID_SYMBOL)
        elif symbol_id or type_of(raw) != layouts.BULK_CANCEL.msg_type:
            fields[55] = PLACEHOLDERS[55]
            translated.refuse(Reason.INVALID_SYMBOL, f"no symbol has the SymbolID {symbol_id}")
        return member or self._member

    def _add_terms(self, translated: TranslatedRequest, member: TradingMember, raw: bytes) -> bytes:
        """Returns the bytes of the order that a modify changes, and otherwise none."""
        fields, msg_type = translated.fields, type_of(raw)
        if msg_type == layouts.ORDER.msg_type:
            translated.add_order(raw)
            # The default is written in, so that a later change of it leaves this order alone.
            fields.setdefault(7928, self._session.day_settings.self_trade)
            return b""
        if msg_type == layouts.BULK_CANCEL.msg_type:
            translated.add_bulk_cancel(raw)
            return b""
        order = self._registry.find_by_member(member, b"%d" % layouts.CANCEL.unpack(raw)[3])
        if msg_type == layouts.CANCEL.msg_type:
            translated.add_cancel(raw)
            if order is not None:
                fields[54] = order.side
            return b""
        entered = b""
        if order is not None and order.final_status is None:
            entered = order.own_fields
            if type_of(entered) == layouts.MODIFY.msg_type:
                entered = entered[layouts.MODIFY.size :]
            translated.add_order(entered)
            current = parse_encoded_fields(order.echo)
            fields |= {tag: current[tag] for tag in (44, 54, 7928) if tag in current}
        translated.add_modify(raw)
        return entered

    def _check_edition(self, translated: TranslatedRequest) -> None:
        """The tag is removed, so that a drop copy gets none that its dictionary lacks."""
        for tag in self._missing_tags:
            if translated.fields.pop(tag, None):
                name, reason = _LATER_TAGS[tag]
                translated.refuse(reason, f"{name} needs the edition of {LATEST_EDITION_NAME}")

    def _dispatch(
        self,
        member: TradingMember,
        template: OrderTemplate,
        fields: InboundFields,
        request: CancelReplaceRequest | None,
    ) -> None:
        if request is None:
            self._handle_new_order(
                self._new_order_state(member, template, fields), template, fields
            )
        elif 37 in fields:
            self._handle_bulk_cancel(member, fields, request)
        else:
            self._handle_cancel_or_replace(member, template, fields, request)
