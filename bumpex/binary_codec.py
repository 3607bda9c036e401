"""The client's codec for Pillar's binary protocol. It shares no code with the gateway's."""

import struct
from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from bumpex import binary_layouts as layouts

BinaryFields = Mapping[str, object]

_HEADER = struct.Struct("<HH")
_INTEGERS = {"u8": "B", "u16": "H", "u32": "I", "u64": "Q", "px": "Q", "bits": "Q"}
_PRICE_DECIMALS = 8
_MAX_PRICE = Decimal(2**64 - 1).scaleb(-_PRICE_DECIMALS)
_CENT = Decimal("0.01")


class BinaryMessage(Mapping[str, Any]):
    """A binary message, as a mapping from the specification's field names to their values.

    A price is a Decimal, text has no padding, and the order instructions and any add-on are spread
    out among the other fields. `name` is the type, such as "OrderAck", and `raw` is its bytes.
    `stream_id`, `seq` and `timestamp` are those of its SeqMsg, or 0 if it travels without one.
    """

    __slots__ = ("_fields", "name", "raw", "seq", "stream_id", "timestamp")

    def __init__(self, name: str, fields: dict[str, Any], raw: bytes) -> None:
        self.name, self._fields, self.raw = name, fields, raw
        self.stream_id = self.seq = self.timestamp = 0

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __repr__(self) -> str:
        shown = [f"{name}={value}" for name, value in self.items() if value and name != "Password"]
        return " ".join([self.name, *[f"Seq={self.seq}"] * bool(self.seq), *shown])


class _MessageLayout:
    def __init__(self, name: str, msg_type: int, table: str) -> None:
        self.name, self.msg_type = name, msg_type
        columns = [each.split(":") for each in table.split()]
        codes = (_INTEGERS.get(k) or k[1:] + ("x" if k[0] == "x" else "s") for _, k in columns)
        self.body = struct.Struct("<" + "".join(codes))
        self.size = _HEADER.size + self.body.size
        self._columns = [(name, kind) for name, kind in columns if kind[0] != "x"]
        self.field_names = [
            each
            for name, kind in self._columns
            for each in (layouts.INSTRUCTION_BITS if kind == "bits" else [name])
        ]

    def pack(self, fields: BinaryFields, tail: bytes = b"") -> bytes:
        values = [_to_wire(name, kind, fields) for name, kind in self._columns]
        return _HEADER.pack(self.msg_type, self.size + len(tail)) + self.body.pack(*values) + tail

    def unpack(self, data: bytes, offset: int) -> dict[str, Any]:
        if len(data) - offset < self.body.size:
            raise ValueError(f"a {self.name} is cut short")
        fields: dict[str, Any] = {}
        values = self.body.unpack_from(data, offset)
        for (name, kind), value in zip(self._columns, values, strict=True):
            if kind[0] == "u":
                fields[name] = value
            elif kind == "px":
                price = Decimal(value).scaleb(-_PRICE_DECIMALS)
                fields[name] = price.normalize() if price % _CENT else price.quantize(_CENT)
            elif kind == "bits":
                for each, (shift, width) in layouts.INSTRUCTION_BITS.items():
                    fields[each] = value >> shift & (1 << width) - 1
            else:
                fields[name] = value.rstrip(b" \0").decode("latin-1")
        return fields


_BY_NAME = {
    name: _MessageLayout(name, msg_type, table)
    for group in (
        layouts.STREAM_MESSAGES,
        layouts.REQUESTS,
        layouts.REPORTS,
        layouts.REFERENCE_DATA,
    )
    for name, (msg_type, table) in group.items()
}
_BY_TYPE = {each.msg_type: each for each in _BY_NAME.values()}
_ADD_ONS = {code: _MessageLayout(name, code, t) for name, (code, t) in layouts.ADD_ONS.items()}
_TAKES_ADD_ON = ("NewOrder", "OrderAck")
_MPV_LEVEL = _MessageLayout("MPV level", 0, layouts.MPV_LEVEL)
_SEQ_MSG = _BY_NAME["SeqMsg"]


def field_names(name: str) -> list[str]:
    """The fields of a message, with those of the add-ons that it can take."""
    add_ons = _ADD_ONS.values() if name in _TAKES_ADD_ON else ()
    return [each for layout in (_BY_NAME[name], *add_ons) for each in layout.field_names]


def encode(name: str, fields: BinaryFields) -> bytes:
    """A field that is left out is zero or blank. Raises ValueError for what does not fit."""
    if name not in _BY_NAME:
        raise ValueError(f"message {name!r} is not one of {', '.join(_BY_NAME)}")
    known = field_names(name)
    if unknown := [each for each in fields if each not in known]:
        raise ValueError(f"a {name} has no field {unknown[0]!r}; it has {', '.join(known)}")
    add_ons = [
        layout.pack(fields)
        for layout in _ADD_ONS.values()
        if name in _TAKES_ADD_ON and any(fields.get(each) for each in layout.field_names)
    ]
    if len(add_ons) > 1:
        raise ValueError("an order has one add-on, so RoutingStrategy rules out the other's fields")
    return _BY_NAME[name].pack(fields, b"".join(add_ons))


def encode_seq_msg(stream_id: int, seq: int, timestamp: int, payload: bytes) -> bytes:
    return _SEQ_MSG.pack({"StreamID": stream_id, "Seq": seq, "Timestamp": timestamp}, payload)


def decode(frame: bytes) -> BinaryMessage:
    """Reads one whole message. A SeqMsg gives its payload. Raises ValueError if it is cut short."""
    if (layout := _layout_at(frame, 0, _BY_TYPE)) is not _SEQ_MSG:
        return _decode_at(frame, 0, layout)
    header = _SEQ_MSG.unpack(frame, _HEADER.size)
    message = _decode_at(frame, _SEQ_MSG.size, _layout_at(frame, _SEQ_MSG.size, _BY_TYPE))
    message.stream_id, message.seq, message.timestamp = header.values()
    return message


class BinaryDecoder:
    """Cuts one connection's bytes into messages. It holds back at most one, of up to 64 KiB."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[BinaryMessage]:
        """Raises ValueError at a bad Length, after which no later message can be found."""
        buffer = self._buffer
        buffer += data
        while len(buffer) >= _HEADER.size and len(buffer) >= (size := buffer[2] | buffer[3] << 8):
            frame = bytes(buffer[:size])
            del buffer[:size]
            yield decode(frame)


def _layout_at(frame: bytes, offset: int, known: dict[int, _MessageLayout]) -> _MessageLayout:
    if len(frame) - offset < _HEADER.size:
        raise ValueError("a Length leaves no room for a header")
    msg_type = _HEADER.unpack_from(frame, offset)[0]
    return known.get(msg_type) or _MessageLayout(f"0x{msg_type:04x}", msg_type, "")


def _decode_at(frame: bytes, offset: int, layout: _MessageLayout) -> BinaryMessage:
    fields, end = layout.unpack(frame, offset + _HEADER.size), offset + layout.size
    if layout.name == "MPVLevelReferenceData":
        starts = range(end, len(frame), _MPV_LEVEL.body.size)
        fields["Levels"] = [_MPV_LEVEL.unpack(frame, start) for start in starts]
    elif layout.name in _TAKES_ADD_ON and len(frame) > end:
        fields |= _layout_at(frame, end, _ADD_ONS).unpack(frame, end + _HEADER.size)
    return BinaryMessage(layout.name, fields, frame)


def _to_wire(name: str, kind: str, fields: BinaryFields) -> int | bytes:
    if kind == "bits":
        places = layouts.INSTRUCTION_BITS.items()
        return sum(_unsigned(each, fields.get(each), width) << at for each, (at, width) in places)
    value = fields.get(name)
    if kind == "px":
        return _price_units(name, value)
    if kind[0] == "u":
        return _unsigned(name, value, int(kind[1:]))
    text, size = "" if value is None else str(value), int(kind[1:])
    if len(text) > size or not text.isascii():
        shown = "" if name == "Password" else f" {text!r}"
        raise ValueError(f"{name}{shown} does not fit {size} ASCII characters")
    return text.encode().ljust(size, b" " if kind[0] == "c" else b"\0")


def _unsigned(name: str, value: object, bits: int) -> int:
    text = str(int(value) if isinstance(value, bool) else 0 if value is None else value)
    if not (text.isascii() and text.isdigit() and len(text) <= 20 and int(text) < 1 << bits):
        raise ValueError(f"{name} {value!r} is not a whole number from 0 to {(1 << bits) - 1}")
    return int(text)


def _price_units(name: str, value: object) -> int:
    try:
        price = Decimal(str(value or 0))
        if 0 <= price <= _MAX_PRICE and price == round(price, _PRICE_DECIMALS):
            return int(price.scaleb(_PRICE_DECIMALS))
    except InvalidOperation:
        pass
    raise ValueError(f"{name} {value!r} is not a price of 0 or more with up to 8 decimals")
