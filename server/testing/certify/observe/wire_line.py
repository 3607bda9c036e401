"""A line of the graded session, and the compact form in which one is remembered."""

from dataclasses import dataclass
from typing import NamedTuple

from bumpex.gateway.wire.tags import LENGTH_TAG_OF
from bumpex.gateway.wire.timestamps import parse_timestamp
from bumpex.initiator import FixMessage
from bumpex.server.testing.certify.transcript_line import (
    TranscriptLine,
    TranscriptLineKind,
    decode_message,
)

FROM_CLIENT, TO_CLIENT = TranscriptLineKind.FROM_CLIENT, TranscriptLineKind.TO_CLIENT
GARBLED = "garbled"
"""The `text` of a message whose CheckSum is wrong."""
CLOSED_BY_CLIENT = "The client closed without a Logout"
"""The gateway's reason, and so the `text` of the line that ends such a session."""
_RAW_DATA_TAGS = frozenset({*LENGTH_TAG_OF, *LENGTH_TAG_OF.values()})


class SavedLine(NamedTuple):
    """A twentieth of the size of a decoded line."""

    position: int
    delivery: int
    kind: TranscriptLineKind
    wall_ns: int
    data: bytes
    text: str

    def restore(self) -> WireLine:
        line = WireLine.decode(self.kind, self.wall_ns, self.data, self.text)
        line.position, line.delivery = self.position, self.delivery
        return line


@dataclass(eq=False)
class WireLine(TranscriptLine):
    data: bytes = b""
    position: int = 0
    """Its place among all the lines of the session."""
    delivery: int = 0
    """For the exchange's message, its place in the order in which the client must process them."""

    @classmethod
    def decode(
        cls, kind: TranscriptLineKind, wall_ns: int, data: bytes, text: str = ""
    ) -> WireLine:
        """With no `data`, the line is an event that `text` describes."""
        return cls(kind, wall_ns, decode_message(data) if data else FixMessage(()), text, data=data)

    @classmethod
    def from_pairs(
        cls, kind: TranscriptLineKind, wall_ns: int, pairs: list[tuple[int, str]], text: str
    ) -> WireLine:
        """For a logged message, which may have lost its BodyLength or had its raw data masked."""
        head = {8: "", 9: "0", 35: ""}
        head |= {tag: value for tag, value in reversed(pairs) if tag in head}
        rest = (pair for pair in pairs if pair[0] not in head and pair[0] not in _RAW_DATA_TAGS)
        fields = (
            f"{tag}={value.replace('\x01', '|')}\x01" for tag, value in (*head.items(), *rest)
        )
        return cls.decode(kind, wall_ns, "".join(fields).encode(errors="surrogateescape"), text)

    def saved(self) -> SavedLine:
        return SavedLine(
            self.position, self.delivery, self.kind, self.wall_ns, self.data, self.text
        )

    def ns_since(self, earlier: WireLine) -> int:
        """The time between two of the client's messages, by whichever clock shows less.

        A stall of the exchange stretches the times of arrival, but not the client's SendingTimes.
        """
        sent_ns, earlier_sent_ns = (
            parse_timestamp(each.message.get(52, "").encode()) for each in (self, earlier)
        )
        arrival_ns = self.wall_ns - earlier.wall_ns
        if sent_ns is None or earlier_sent_ns is None:
            return arrival_ns
        return min(arrival_ns, sent_ns - earlier_sent_ns)
