"""Drop copy: whose reports a session gets, and how echoed fields translate between dialects."""

from functools import lru_cache, partial
from typing import NamedTuple

from bumpex.gateway.binary.drop_copy import with_seq_msg_ids
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.dictionary.loader import pillar_dictionary
from bumpex.gateway.orders import order_flags
from bumpex.gateway.orders.field_values import InboundFields, parse_encoded_fields
from bumpex.gateway.orders.instructions import MAX_CACHED_BYTES
from bumpex.gateway.orders.order_state import TradingMember
from bumpex.gateway.orders.pillar import echoed_fields as pillar
from bumpex.gateway.orders.report_writer import DropCopyFormat
from bumpex.gateway.orders.standard import echoed_fields as standard
from bumpex.gateway.session.session import FixSession


class DropCopy(NamedTuple):
    session: FixSession
    comp_ids: frozenset[str]
    mpids: frozenset[str]
    fills_only: bool

    def covers(self, member: TradingMember) -> bool:
        if not self.comp_ids and not self.mpids:
            return True
        return member.session.comp_id in self.comp_ids or member.mpid in self.mpids


def drop_copy_format(member: TradingMember, recipient: FixSession) -> DropCopyFormat:
    """SenderSubID names the session that entered the order, and DeliverToCompID its MPID."""
    header = b""  # A pillar order's own header already has both.
    if not member.session.is_pillar:
        header = b"50=%b\x01128=%b\x01" % (member.session.comp_id.encode(), member.mpid.encode())
    finish = None
    if isinstance(member.session, BinarySession):
        finish = partial(with_seq_msg_ids, member.session)
    if recipient.is_pillar == member.session.is_pillar:
        return DropCopyFormat(header, lambda echo, flags: echo, finish)
    translate = _to_pillar_echo if recipient.is_pillar else _to_standard_echo
    return DropCopyFormat(header, translate, finish)


@lru_cache(maxsize=1024)
def _to_standard_echo(echo: bytes, flags: int) -> bytes:
    fields = parse_encoded_fields(echo)
    return standard.echoed_fields_for(fields).encode(fields) + _unparsed_qty_field(fields)


def _to_pillar_echo(echo: bytes, flags: int) -> bytes:
    """A rejected order can be as long as a message, which is too much to cache."""
    small = len(echo) <= MAX_CACHED_BYTES
    return (_cached_pillar_echo if small else _cached_pillar_echo.__wrapped__)(echo, flags)


@lru_cache(maxsize=1024)
def _cached_pillar_echo(echo: bytes, flags: int) -> bytes:
    """Pillar requires tags that the order may not have had, and knows fewer values."""
    known = pillar_dictionary().fields
    given = {
        tag: value
        for tag, value in parse_encoded_fields(echo).items()
        if tag in known and value in (known[tag].values or (value,))
    }
    fields = pillar.PLACEHOLDERS | given
    if session_id := flags >> order_flags.SESSION_ID_SHIFT:
        fields[336] = b"%d" % session_id
    if flags & order_flags.CLOSING:
        fields[59] = b"7"
    return pillar.echoed_fields_for(fields).encode(fields) + _unparsed_qty_field(given)


def _unparsed_qty_field(fields: InboundFields) -> bytes:
    """The OrderQty (38) field, which is echoed only for an order that could not be parsed."""
    return b"38=%b\x01" % fields[38] if 38 in fields else b""
