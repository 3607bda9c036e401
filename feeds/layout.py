"""Fixed-size wire records. One table of fields gives both the encoder and the decoder."""

from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from itertools import takewhile
from struct import Struct, calcsize
from typing import Any, Final, Literal, NamedTuple

SECOND_NS: Final = 1_000_000_000
MAX_U8, MAX_I32, MAX_U32, MAX_U64 = 2**8 - 1, 2**31 - 1, 2**32 - 1, 2**64 - 1
MAX_READER_SYMBOLS = 200_000
"""A reader keeps the state of no more symbols than this."""
CHAR_BYTES: Final = {chr(code): bytes([code]) for code in range(256)}

Fields = dict[str, Any]
"""Wire values by field name: integers, or text with its padding. The layout says which."""


class BadPacket(ValueError):
    """A packet that is cut short, contradicts itself or belongs to another feed."""


class WireType(Enum):
    NUMBER = auto()
    TEXT = auto()
    TIMESTAMP = auto()
    U48 = auto()


class WireField(NamedTuple):
    name: str
    wire_type: WireType
    struct_code: str
    """The field's format for the struct module."""
    default: int | str
    padding: str = ""


def _integer_field(code: str) -> Callable[..., WireField]:
    return lambda name, default=0: WireField(name, WireType.NUMBER, code, default)


u8, u16, u32, u64, i32, i64 = map(_integer_field, "BHIQiq")


def u48(name: str) -> WireField:
    """A big-endian 48-bit integer. The struct module has no such size, so it has two parts."""
    return WireField(name, WireType.U48, "HI", 0)


def char(name: str, size: int = 1, default: str = "", padding: str = " ") -> WireField:
    return WireField(name, WireType.TEXT, f"{size}s", default.ljust(size, padding), padding)


def filler(name: str, size: int = 1) -> WireField:
    return char(name, size, padding="\0")


def timestamp(name: str) -> WireField:
    """A time that is seconds and nanoseconds on the wire, and epoch nanoseconds in Python."""
    return WireField(name, WireType.TIMESTAMP, "II", 0)


class WireLayout:
    """A record format. `pack` takes fields by name and defaults the rest; `unpack` reverses it."""

    def __init__(self, name: str, byte_order: Literal["<", ">"], *fields: WireField) -> None:
        self.name = name
        self._byte_order = byte_order
        self.fields = fields
        self._struct = Struct(byte_order + "".join(field.struct_code for field in fields))
        self._shortened: dict[int, WireLayout] = {}
        self.size = self._struct.size
        self.pack = _compile_packer(self._struct, fields)

    def sublayout(self, first: str, last: str) -> WireLayout:
        """The fields from `first` to `last`, for packing once what many messages have in common."""
        names = [field.name for field in self.fields]
        fields = self.fields[names.index(first) : names.index(last) + 1]
        return WireLayout(f"part of {self.name}", self._byte_order, *fields)

    def shortened(self, size: int, first_optional: str) -> WireLayout:
        """The first fields, if they fill `size` bytes and none that is required is left out.

        Otherwise it returns the whole layout.
        """
        if size not in self._shortened:
            names = [field.name for field in self.fields]
            ends = range(names.index(first_optional), len(names))
            end = next((end for end in ends if self._offset(names[end]) == size), None)
            self._shortened[size] = WireLayout(self.name, self._byte_order, *self.fields[:end])
        return self._shortened[size]

    def packer(self, *given: str | WireLayout) -> Callable[..., bytes]:
        """Returns a faster, positional `pack` for the order path: the struct module's own.

        The function takes the given fields and sublayouts in wire order. Text and sublayouts go in
        as padded bytes, and a timestamp as two numbers. Fields before the first given one take
        their defaults. Any other field that is left out must default to zeros.
        """
        parts = [self.sublayout(each, each) if isinstance(each, str) else each for each in given]
        starts = [self._offset(part.fields[0].name) for part in parts]
        defaults, struct_format = self.pack(), f"{self._byte_order}{starts[0]}s"
        for each, part, start, end in zip(
            given, parts, starts, [*starts[1:], self.size], strict=True
        ):
            gap = defaults[start + part.size : end]
            if end < start + part.size or any(gap):
                raise ValueError(f"{self.name} needs the field after {part.fields[-1].name}")
            struct_format += (
                part.fields[0].struct_code if isinstance(each, str) else f"{part.size}s"
            )
            struct_format += f"{len(gap)}x"
        return partial(Struct(struct_format).pack, defaults[: starts[0]])

    def _offset(self, name: str) -> int:
        before = takewhile(lambda field: field.name != name, self.fields)
        return calcsize(self._byte_order + "".join(field.struct_code for field in before))

    def unpack(self, data: bytes, offset: int = 0) -> Fields:
        left = len(data) - offset
        if left < self.size:
            raise BadPacket(f"{self.name} needs {self.size} bytes, but has {left}")
        values = iter(self._struct.unpack_from(data, offset))
        fields: Fields = {}
        for field in self.fields:
            value = next(values)
            if field.wire_type is WireType.TEXT:
                value = value.decode("latin-1")
            elif field.wire_type is WireType.TIMESTAMP:
                value = value * SECOND_NS + next(values)
            elif field.wire_type is WireType.U48:
                value = value << 32 | next(values)
            fields[field.name] = value
        return fields


class DecodedMessage(NamedTuple):
    seq: int
    layout: WireLayout | None
    """None for an unknown message type, of which only the header is decoded."""
    fields: Fields


class DecodedPacket(NamedTuple):
    header: Fields
    messages: list[DecodedMessage]


class FeedGap(NamedTuple):
    """An inclusive range of sequence numbers that no line delivered."""

    first: int
    last: int


def _compile_packer(struct: Struct, fields: tuple[WireField, ...]) -> Callable[..., bytes]:
    """Generates the source of a layout's `pack` function, as dataclasses does for __init__.

    Publishers can then pass fields by name, and pay for neither a dict nor a loop per message.
    """
    parameters = ["*", *(f"{field.name}={field.default!r}" for field in fields)] if fields else []
    source = f"lambda {', '.join(parameters)}: pack({', '.join(map(_pack_expression, fields))})"
    encoder: Callable[..., bytes] = eval(source, {"pack": struct.pack, "letters": CHAR_BYTES})
    return encoder


def _pack_expression(field: WireField) -> str:
    if field.wire_type is WireType.NUMBER:
        return field.name
    if field.wire_type is WireType.TIMESTAMP:
        return f"{field.name} // {SECOND_NS}, {field.name} % {SECOND_NS}"
    if field.wire_type is WireType.U48:
        return f"{field.name} >> 32, {field.name} & {MAX_U32}"
    size = len(str(field.default))
    if size == 1:
        return f"letters[{field.name}]"
    return f"{field.name}.ljust({size}, {field.padding!r}).encode('latin-1')"
