"""Finds the messages that a stream without recovery missed, repeated or could not show."""

from collections import Counter, OrderedDict
from collections.abc import Hashable

from bumpex.feeds.layout import DecodedMessage, DecodedPacket, FeedGap
from bumpex.feeds.pcap import Address
from bumpex.server.tools.listen.remarks import FeedRemarks, count_of, format_counts

MAX_LINES = 1024
MAX_REMEMBERED_MESSAGES = 500_000


class LineSequences:
    """Follows each address's own sequence numbers, for feeds that are shown as they come."""

    def __init__(self, remarks: FeedRemarks) -> None:
        self._remarks = remarks
        self._expected: dict[tuple[Address, Hashable], int] = {}
        self._addresses: set[Address] = set()
        self._out_of_sequence = 0

    def check(
        self,
        address: Address,
        seq: int,
        count: int,
        *,
        restarts: bool,
        may_repeat: bool = False,
        session: Hashable = None,
    ) -> list[FeedGap]:
        """Takes a packet that uses `count` numbers from `seq`. A heartbeat uses none."""
        key = address, session
        expected = self._expected.pop(key, seq)
        if restarts or (seq < expected and not count):
            self._out_of_sequence += not restarts
            expected = seq
        self._out_of_sequence += seq < expected and not may_repeat
        self._expected[key] = max(expected, seq + count)
        if len(self._expected) > MAX_LINES:
            del self._expected[next(iter(self._expected))]
        if len(self._addresses) < 2:
            self._addresses.add(address)
        if seq <= expected:
            return []
        if len(self._addresses) == 1:
            return [FeedGap(expected, seq - 1)]
        self._remarks.loss(
            f"gap: messages {expected} to {seq - 1} did not come to {_name(address)}"
        )
        return []

    def summarize(self) -> None:
        if self._out_of_sequence:
            packets = count_of(self._out_of_sequence, "packet")
            self._remarks.doubt(f"{packets} came late or twice, and each is shown where it came")
        if len(self._addresses) > 1:
            self._remarks.note("packets to several addresses are mixed; --address picks a line")


class UnshownMessages:
    """Tells the copies that arbitration rightly drops from messages that were never shown.

    Those are another channel's, or came after the wait for them had ended.
    """

    def __init__(self) -> None:
        self._recent: OrderedDict[int, Address | None] = OrderedDict()
        """By a hash of its content, the address of each message, or None once it has been shown."""
        self._forgotten: Counter[str] = Counter()

    def on_received(self, address: Address, packet: DecodedPacket) -> None:
        for message in packet.messages:
            self._recent.setdefault(_content_hash(message), address)
        while len(self._recent) > MAX_REMEMBERED_MESSAGES:
            if unshown_at := self._recent.popitem(last=False)[1]:
                is_full = len(self._forgotten) >= MAX_LINES
                self._forgotten["other addresses" if is_full else _name(unshown_at)] += 1

    def on_shown(self, packet: DecodedPacket) -> None:
        for message in packet.messages:
            self._recent[_content_hash(message)] = None

    def summarize(self, remarks: FeedRemarks) -> None:
        unshown = self._forgotten + Counter(map(_name, filter(None, self._recent.values())))
        if unshown:
            remarks.loss(
                f"left out {count_of(unshown.total(), 'message')} that came too late or from"
                f" another channel, to {format_counts(unshown)}; --address picks a channel's lines"
            )


def _content_hash(message: DecodedMessage) -> int:
    return hash((message.seq, *message.fields.values()))


def _name(address: Address) -> str:
    return "{}:{}".format(*address)
