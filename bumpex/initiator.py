"""The client's end of a FIX session, without a socket. simplefix is its codec."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping

import simplefix

Fields = Mapping[int, object] | Iterable[tuple[int, object]]

HEADER_TAGS = frozenset({43, 50, 57, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145})


class FixMessage(Mapping[int, str]):
    """A received message: the first value of each tag, as text."""

    def __init__(self, pairs: Iterable[tuple[int, bytes]]) -> None:
        self._raw = list(pairs)
        self.pairs = [(tag, value.decode("utf-8", "backslashreplace")) for tag, value in self._raw]
        self._first = dict(reversed(self.pairs))

    @property
    def intact(self) -> bool:
        """Whether its BodyLength and CheckSum are right, which simplefix does not check."""
        fields = [b"%d=%b\x01" % pair for pair in self._raw[:-1]]
        length, checksum = sum(map(len, fields[2:])), sum(b"".join(fields)) % 256
        return self.get(9, "").lstrip("0") == str(length) and self.get(10) == f"{checksum:03d}"

    def __getitem__(self, tag: int) -> str:
        return self._first[tag]

    def __iter__(self) -> Iterator[int]:
        return iter(dict(self.pairs))

    def __len__(self) -> int:
        return len(self._first)

    def __repr__(self) -> str:
        return "".join(f"{tag}={value}|" for tag, value in self.pairs)


def timestamp(epoch_ns: int) -> str:
    moment = dt.datetime.fromtimestamp(epoch_ns // 10**9, dt.UTC)
    return f"{moment:%Y%m%d-%H:%M:%S}.{epoch_ns // 10**6 % 1000:03d}"


class Initiator:
    def __init__(self, comp_id: str, target: str, version: str) -> None:
        self._begin_string = f"FIX.{version}"
        self._comp_id = comp_id
        self._target = target
        self._parser = simplefix.FixParser()
        self.next_out = 1

    def encode(self, msg_type: str, fields: Fields, epoch_ns: int) -> bytes:
        """Numbers a message. A field whose value is None is left out."""
        header = {8: self._begin_string, 35: msg_type, 34: self.next_out}
        header |= {49: self._comp_id, 56: self._target, 52: timestamp(epoch_ns)}
        message = simplefix.FixMessage()
        for tag, value in (
            *header.items(),
            *(fields.items() if isinstance(fields, Mapping) else fields),
        ):
            if value is not None:
                data = value if isinstance(value, bytes) else str(value).encode()
                if b"\x01" in data:
                    raise ValueError(f"tag {tag} holds SOH, which would end the field early")
                message.append_pair(tag, data, header=tag in header or tag in HEADER_TAGS)
        self.next_out += 1
        return bytes(message.encode())

    def decode(self, data: bytes) -> list[FixMessage]:
        self._parser.append_buffer(data)
        messages = iter(self._parser.get_message, None)
        return [FixMessage((int(tag), value) for tag, value in each.pairs) for each in messages]
