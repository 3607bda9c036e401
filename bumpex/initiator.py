"""The client's FIX codec. It is built on simplefix, and shares no code with the gateway's."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

import simplefix
from simplefix.errors import ParsingError

Fields = Mapping[int, object] | Iterable[tuple[int, object]]

VersionName = Literal["4.2", "4.4", "5.0", "5.0SP1", "5.0SP2"]

APPL_VER_IDS = {"5.0": "7", "5.0SP1": "8", "5.0SP2": "9"}
"""DefaultApplVerID (1137) for each version that runs over FIXT.1.1."""

HEADER_TAGS = frozenset(
    {43, 50, 57, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145, 1128, 1129, 1156}
)
"""The optional header tags. They go before the body, wherever the caller lists them."""

_REQUIRED_HEADER_TAGS = (8, 9, 35, 34, 49, 56, 52)
_HEADER_RANKS = {tag: n for n, tag in enumerate((*_REQUIRED_HEADER_TAGS, *sorted(HEADER_TAGS)))}
_ENTRY_COUNT_TAGS = {"W": 268, "X": 268, "y": 146}
_UP_TO_A_TRAILER = re.compile(rb".*?\x0110=\d+\x01|.+", re.DOTALL)


class FixMessage(Mapping[int, str]):
    """A FIX message, as a mapping from each tag to its first value as text.

    `message[35]` raises KeyError if the tag is absent. `pairs` lists every (tag, value) in wire
    order, with those of repeating groups.
    """

    def __init__(self, pairs: Iterable[tuple[int, bytes]]) -> None:
        self._raw = list(pairs)
        self.pairs = [(tag, value.decode("utf-8", "backslashreplace")) for tag, value in self._raw]
        self._first = dict(reversed(self.pairs))

    @property
    def intact(self) -> bool:
        """Whether its BodyLength and CheckSum are right."""
        fields = [b"%d=%b\x01" % pair for pair in self._raw[:-1]]
        length, checksum = sum(map(len, fields[2:])), sum(b"".join(fields)) % 256
        return self.get(9, "").lstrip("0") == str(length) and self.get(10) == f"{checksum:03d}"

    @property
    def entries(self) -> list[dict[int, str]]:
        """The entries of market data (W and X) or of a security list (y), and otherwise none."""
        count_tag = _ENTRY_COUNT_TAGS.get(self.get(35, ""), 0)
        tags = [tag for tag, _ in self.pairs]
        if count_tag not in tags:
            return []
        entries: list[dict[int, str]] = []
        group = [pair for pair in self.pairs[tags.index(count_tag) + 1 :] if pair[0] != 10]
        for tag, value in group:
            if tag == group[0][0]:
                entries.append({})
            entries[-1].setdefault(tag, value)
        return entries

    def __getitem__(self, tag: int) -> str:
        return self._first[tag]

    def __iter__(self) -> Iterator[int]:
        return iter(dict(self.pairs))

    def __len__(self) -> int:
        return len(self._first)

    def __repr__(self) -> str:
        return "".join(f"{tag}={value}|" for tag, value in self.pairs)


def timestamp(epoch_ns: int) -> str:
    """Formats a FIX UTCTimestamp, in milliseconds."""
    moment = dt.datetime.fromtimestamp(epoch_ns // 10**9, dt.UTC)
    return f"{moment:%Y%m%d-%H:%M:%S}.{epoch_ns // 10**6 % 1000:03d}"


def begin_string(version: str) -> str:
    return "FIXT.1.1" if version in APPL_VER_IDS else f"FIX.{version}"


def field_pairs(fields: Fields) -> list[tuple[int, object]]:
    """Lists the fields in order, without those whose value is None."""
    pairs = fields.items() if isinstance(fields, Mapping) else fields
    return [(tag, value) for tag, value in pairs if value is not None]


class Initiator:
    """Encodes and decodes one connection's messages. The session rules are in `session_layer`."""

    def __init__(self, comp_id: str, target: str, version: str) -> None:
        self._appl_ver_id = APPL_VER_IDS.get(version)
        self._begin_string = begin_string(version)
        self._comp_id = comp_id
        self._target = target
        self._parser = simplefix.FixParser()
        self.next_out = 1

    def encode(self, msg_type: str, fields: Fields, epoch_ns: int) -> bytes:
        """Adds the header and trailer. Raises ValueError for a value that holds SOH."""
        header = self._header(msg_type, epoch_ns)
        given = self._with_version(msg_type, fields)
        pairs = [(tag, _to_bytes(value)) for tag, value in (*header.items(), *given)]
        for tag, value in pairs:
            if b"\x01" in value:
                raise ValueError(f"tag {tag} holds SOH, which would end the field early")
        message = simplefix.FixMessage()
        for tag, value in pairs:
            message.append_pair(tag, value, header=tag in header or tag in HEADER_TAGS)
        self.next_out += 1
        return bytes(message.encode())

    def encode_verbatim(self, msg_type: str, fields: Fields, epoch_ns: int) -> bytes:
        """Encodes without checks. The caller may override the header, BodyLength and CheckSum."""
        pairs = self._with_version(msg_type, fields)
        given = [(tag, _to_bytes(value, "replace")) for tag, value in pairs]
        header = self._header(msg_type, epoch_ns)
        values = {tag: _to_bytes(value) for tag, value in header.items()} | dict(given)
        added = [(tag, values[tag]) for tag in header.keys() - dict(given)]
        inner = [pair for pair in (*added, *given) if pair[0] not in (8, 9, 10)]
        inner.sort(key=lambda pair: _HEADER_RANKS.get(pair[0], len(_HEADER_RANKS)))
        body = b"".join(b"%d=%b\x01" % pair for pair in inner)
        data = b"8=%b\x019=%b\x01%b" % (values[8], values.get(9, b"%d" % len(body)), body)
        self.next_out += 1
        return data + b"10=%b\x01" % values.get(10, b"%03d" % (sum(data) % 256))

    def decode(self, data: bytes, *, strict: bool = True) -> list[FixMessage]:
        """Returns the messages that these bytes complete, whether or not they are `intact`.

        A malformed field raises simplefix's ParsingError. Without `strict`, an empty value is
        allowed, and a message that cannot be parsed is returned with no fields.
        """
        messages = []
        # simplefix copies its whole buffer for each field, so it gets one message at a time.
        for piece in _UP_TO_A_TRAILER.findall(data):
            self._parser.set_allow_empty_values(not strict)
            self._parser.append_buffer(piece)
            try:
                for each in iter(self._parser.get_message, None):
                    messages.append(FixMessage((int(tag), value) for tag, value in each.pairs))
            except ParsingError:
                if strict:
                    raise
                self._parser = simplefix.FixParser()
                messages.append(FixMessage(()))
        return messages

    def _with_version(self, msg_type: str, fields: Fields) -> list[tuple[int, object]]:
        """Adds DefaultApplVerID to a FIXT.1.1 Logon that has none."""
        pairs = field_pairs(fields)
        if msg_type == "A" and self._appl_ver_id and 1137 not in dict(pairs):
            pairs.append((1137, self._appl_ver_id))
        return pairs

    def _header(self, msg_type: str, epoch_ns: int) -> dict[int, object]:
        header: dict[int, object] = {8: self._begin_string, 35: msg_type, 34: self.next_out}
        return header | {49: self._comp_id, 56: self._target, 52: timestamp(epoch_ns)}


def _to_bytes(value: object, errors: str = "strict") -> bytes:
    return value if isinstance(value, bytes) else str(value).encode(errors=errors)
