"""Packs and unpacks one type of binary message, given its fields."""

from struct import Struct
from typing import Any, Final, NamedTuple

HEADER: Final = Struct("<HH")
"""Type and Length, with which every message and add-on opens."""
_NUMBERS: Final = {"u8": "B", "u16": "H", "u32": "I", "u64": "Q", "px": "Q", "ts": "Q"}
_NUMBERS_SHOWN_IN_HEX: Final = {"bits": "Q", "sid": "Q"}


class LayoutField(NamedTuple):
    name: str
    kind: str
    """A number's type, or "char" for text that spaces fill out, or "zchar" for NULs."""
    size: int


class Layout:
    def __init__(self, msg_type: int, name: str, fields: str) -> None:
        """`fields` has a word for each field after the header, such as MPID:zchar:4 or fill:7."""
        self.msg_type = msg_type
        self.name = name
        self.fields: list[LayoutField] = []
        body = ""
        for word in fields.split():
            field_name, kind, *size = word.split(":")
            if field_name == "fill":
                body += f"{kind}x"
                continue
            code = f"{size[0]}s" if size else (_NUMBERS | _NUMBERS_SHOWN_IN_HEX)[kind]
            self.fields.append(LayoutField(field_name, kind, Struct(code).size))
            body += code
        self._body = Struct("<" + body)
        self._whole = Struct("<HH" + body)
        self.size = self._whole.size
        self._spaced = [index for index, each in enumerate(self.fields) if each.kind == "char"]

    def pack(self, *values: int | bytes, tail: bytes = b"") -> bytes:
        """`tail` is what Length covers beyond the fields: a payload, an add-on or more levels."""
        padded: list[Any] = list(values)
        for index in self._spaced:
            padded[index] = padded[index].ljust(self.fields[index].size)
        return self._whole.pack(self.msg_type, self.size + len(tail), *padded) + tail

    def unpack(self, data: bytes, offset: int = 0) -> tuple[Any, ...]:
        """The values of the message at `offset`. Text keeps its padding."""
        return self._body.unpack_from(data, offset + HEADER.size)

    def read(self, data: bytes, offset: int = 0) -> dict[str, Any]:
        values = zip(self.fields, self.unpack(data, offset), strict=True)
        return {field.name: value for field, value in values}


def type_of(data: bytes, offset: int = 0) -> int:
    return data[offset] | data[offset + 1] << 8


def strip_padding(text: bytes) -> bytes:
    """Clients differ on whether spaces or NULs fill a field out."""
    return text.rstrip(b"\0 ")
