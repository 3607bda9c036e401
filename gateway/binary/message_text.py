"""A binary message as text, for the session tap, the message logs and the console.

Those all hold FIX, so a binary message is wrapped in FIX's syntax:

    8=PILLAR|9=97|35=NewOrder|34=1|11=7|96=05096100...|

Tag 96 has the whole message in hexadecimal, with any password masked, and tag 9 its length. Tags
35, 34 and 11 repeat its name, its Seq and its request's ClOrdID, for whoever searches by them.
"""

from collections.abc import Iterator
from typing import Any, Final

from bumpex.engine.prices import format_price
from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import PRICE_FACTOR
from bumpex.gateway.binary.layout import HEADER, Layout, LayoutField, strip_padding, type_of
from bumpex.gateway.binary.order_fields import split_instructions

PREFIX: Final = b"8=PILLAR\x01"
HEARTBEAT_NAMES: Final = (layouts.HEARTBEAT.name.encode(), layouts.STREAM_AVAIL.name.encode())
_PAYLOAD: Final = layouts.SEQ_MSG.size
_CL_ORD_ID_INDEXES: Final = {
    layout.msg_type: index
    for layout in layouts.LAYOUTS.values()
    for index, field in enumerate(layout.fields)
    if field.name in ("ClOrdID", "RefClOrdID")
}


def to_log_text(frame: bytes) -> bytes:
    layout, ids = layouts.LAYOUTS[type_of(frame)], b""
    if layout is layouts.LOGIN:
        username, _, mic, version = layout.unpack(frame)
        frame = layout.pack(username, b"***", mic, version)
    elif layout is layouts.SEQ_MSG:
        ids = b"34=%d\x01" % layout.unpack(frame)[1]
        layout = layouts.LAYOUTS[type_of(frame, _PAYLOAD)]
        if (index := _CL_ORD_ID_INDEXES.get(layout.msg_type)) is not None:
            ids += b"11=%d\x01" % layout.unpack(frame, _PAYLOAD)[index]
    name, digits = layout.name.encode(), frame.hex().encode()
    return b"%b9=%d\x0135=%b\x01%b96=%b\x01" % (PREFIX, len(frame), name, ids, digits)


def from_log_text(text: bytes) -> bytes:
    return bytes.fromhex(text[text.rindex(b"=") + 1 : -1].decode())


def named_values(frame: bytes, is_2017: bool) -> list[tuple[str, str]]:
    """Every field of a message, of its payload and of any add-on, in wire order."""
    return [
        pair
        for layout, offset in _parts(frame, is_2017)
        for field, value in zip(layout.fields, layout.unpack(frame, offset), strict=True)
        for pair in _format_field(field, value)
    ]


def _parts(frame: bytes, is_2017: bool) -> Iterator[tuple[Layout, int]]:
    offset = 0
    while offset < len(frame):
        layout = layouts.LAYOUTS[type_of(frame, offset)]
        yield layouts.SYMBOL_2017 if is_2017 and layout is layouts.SYMBOL else layout, offset
        offset += layout.size
        if layout is layouts.MPV_LEVELS:
            for start in range(offset, len(frame), layouts.MPV_LEVEL.size - HEADER.size):
                yield layouts.MPV_LEVEL, start - HEADER.size
            return


def _format_field(field: LayoutField, value: Any) -> list[tuple[str, str]]:
    if isinstance(value, bytes):
        return [(field.name, strip_padding(value).decode("latin-1"))]
    if field.kind == "px":
        price, rest = divmod(value, PRICE_FACTOR)
        exact = f"{value // 10**8}.{value % 10**8:08}"
        return [(field.name, exact if rest else format_price(price))]
    if field.kind == "bits":
        parts = split_instructions(value).items()
        return [(name, str(number)) for name, number in parts if number]
    return [(field.name, f"0x{value:016x}" if field.kind == "sid" else str(value))]
