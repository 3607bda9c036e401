"""Drop copy: whose reports a session gets, and how one dialect's order reads in the other."""

from functools import lru_cache
from typing import NamedTuple

from bumpex.gateway.dictionary.loading import pillar_dictionary
from bumpex.gateway.orders import traits
from bumpex.gateway.orders.pillar import echo as pillar
from bumpex.gateway.orders.standard import echo as standard
from bumpex.gateway.orders.ticket import Member
from bumpex.gateway.orders.translation import MAX_CACHED_BYTES
from bumpex.gateway.orders.values import Fields
from bumpex.gateway.orders.writer import Copying
from bumpex.gateway.session.session import Session


class DropCopy(NamedTuple):
    session: Session
    comp_ids: frozenset[str]
    mpids: frozenset[str]
    fills_only: bool

    def covers(self, member: Member) -> bool:
        if not self.comp_ids and not self.mpids:
            return True
        return member.session.comp_id in self.comp_ids or member.mpid in self.mpids


def copying(member: Member, reader: Session) -> Copying:
    """SenderSubID names the session that entered the order, and DeliverToCompID its MPID."""
    header = b""  # The pillar dialect's own header says both.
    if not member.session.is_pillar:
        header = b"50=%b\x01128=%b\x01" % (member.session.comp_id.encode(), member.mpid.encode())
    if reader.is_pillar == member.session.is_pillar:
        return Copying(header, lambda echo, bits: echo)
    return Copying(header, _as_pillar if reader.is_pillar else _as_standard)


@lru_cache(maxsize=1024)
def _as_standard(echo: bytes, bits: int) -> bytes:
    fields = _fields(echo)
    return standard.echo_for(fields).of(fields) + _unread_qty(fields)


def _as_pillar(echo: bytes, bits: int) -> bytes:
    """A rejected order can be as long as a message, which is too much to cache."""
    small = len(echo) <= MAX_CACHED_BYTES
    return (_pillar_echo if small else _pillar_echo.__wrapped__)(echo, bits)


@lru_cache(maxsize=1024)
def _pillar_echo(echo: bytes, bits: int) -> bytes:
    """Pillar requires tags that the order may not have had, and knows fewer values."""
    known = pillar_dictionary().fields
    given = {
        tag: value
        for tag, value in _fields(echo).items()
        if tag in known and value in (known[tag].values or (value,))
    }
    fields = pillar.PLACEHOLDERS | given
    if session_id := bits >> traits.SESSIONS_SHIFT:
        fields[336] = b"%d" % session_id
    if bits & traits.CLOSING:
        fields[59] = b"7"
    return pillar.echo_for(fields).of(fields) + _unread_qty(given)


def _fields(echo: bytes) -> Fields:
    pairs = (field.split(b"=", 1) for field in echo.split(b"\x01")[:-1])
    return {int(tag): value for tag, value in pairs}


def _unread_qty(fields: Fields) -> bytes:
    """Only the echo of an order that could not be read has its size."""
    return b"38=%b\x01" % fields[38] if 38 in fields else b""
