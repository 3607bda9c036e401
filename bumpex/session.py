"""A client's FIX session rules, without a socket: sequence numbers, resends and heartbeats."""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from bumpex.initiator import Fields, FixMessage, Initiator, timestamp

SESSION_TYPES = frozenset("012345A")
MAX_KEPT = 100_000
"""Of sent messages, to send again, and of received ones that wait for a gap to be filled."""
PROBE = "ARE-YOU-THERE"
NS_PER_S = 1_000_000_000


class FixError(Exception):
    """The exchange refused the logon, or ended the session."""


class Sent(NamedTuple):
    seq: int
    msg_type: str
    fields: tuple[tuple[int, object], ...]
    epoch_ns: int


class ClientSession:
    """It is told the time. It leaves bytes to write in `outbox`, and messages in `inbox`."""

    def __init__(self, comp_id: str, target: str, version: str, heartbeat_s: int) -> None:
        self._identity = (comp_id, target, version)
        self._codec = Initiator(*self._identity)
        self._interval_ns = heartbeat_s * NS_PER_S
        self._kept: deque[Sent] = deque(maxlen=MAX_KEPT)
        self._early: dict[int, FixMessage | None] = {}
        """Messages from beyond a gap. None stands for one that has been acted on already."""
        self._spoke_ns = self._heard_ns = self._asked_ns = 0
        self._asked_from: int | None = None
        self._probing = self._wants_repeats = self._leaving = False
        self.next_out = 1
        self.next_in: int | None = None
        """None takes up the exchange's number, whatever its next message has."""
        self.outbox = bytearray()
        self.inbox: deque[FixMessage] = deque()

    def connected(self, now_ns: int, *, reset: bool) -> None:
        self._codec = Initiator(*self._identity)  # Half a message may be left in the old one.
        self._early.clear()
        self.outbox.clear()
        self._heard_ns, self._asked_from = now_ns, None
        self._probing = self._leaving = False
        if reset:
            self._kept.clear()
            self.next_out, self.next_in = 1, None

    def send(self, msg_type: str, fields: Fields, now_ns: int) -> None:
        """For the caller's own messages. One that asks for a resend is shown the repeats."""
        self._wants_repeats |= msg_type == "2"
        self._send(msg_type, fields, now_ns)

    def receive(self, data: bytes, now_ns: int) -> None:
        """Raises FixError if the exchange's numbers have gone backwards."""
        self._heard_ns, self._probing = now_ns, False
        for message in self._codec.decode(data):
            if _is_intact(message):
                self._place(message, now_ns)
        if self._early and self._asked_from is None:
            self._ask_again(now_ns)

    def tick(self, now_ns: int) -> None:
        """Raises FixError once the exchange has let a TestRequest go unanswered."""
        interval_ns = self._interval_ns
        if self._early and now_ns - self._asked_ns > (interval_ns or 2 * NS_PER_S):
            self._ask_again(now_ns)
        if not interval_ns or self._leaving:
            return
        silent_ns = (now_ns - self._heard_ns) * 5 // 6  # A fifth more, for time on the way.
        if self._probing and silent_ns >= 2 * interval_ns:
            raise FixError("the exchange did not answer a TestRequest")
        if silent_ns >= interval_ns and not self._probing:
            self._probing = True
            self._send("1", {112: PROBE}, now_ns)
        elif now_ns - self._spoke_ns >= interval_ns * 4 // 5:
            self._send("0", (), now_ns)

    def _send(self, msg_type: str, fields: Fields, now_ns: int) -> None:
        pairs = tuple(fields.items() if isinstance(fields, Mapping) else fields)
        self._write(self.next_out, msg_type, pairs, now_ns)
        if msg_type not in SESSION_TYPES:
            self._kept.append(Sent(self.next_out, msg_type, pairs, now_ns))
        self.next_out += 1
        self._leaving |= msg_type == "5"

    def _write(self, seq: int, msg_type: str, fields: Fields, now_ns: int) -> None:
        self._codec.next_out, self._spoke_ns = seq, now_ns
        self.outbox += self._codec.encode(msg_type, fields, now_ns)

    def _ask_again(self, now_ns: int) -> None:
        self._asked_from, self._asked_ns = self.next_in, now_ns
        self._send("2", {7: self.next_in, 16: 0}, now_ns)

    def _place(self, message: FixMessage, now_ns: int) -> None:
        seq, msg_type = int(message[34]), message[35]
        if self.next_in is None or (msg_type == "A" and message.get(141) == "Y"):
            self.next_in = seq
        if msg_type == "4" and message.get(123) != "Y":
            self.next_in = max(self.next_in, int(message[36]))
            self._early = {n: each for n, each in self._early.items() if n >= self.next_in}
        elif seq < self.next_in:
            self._repeated(message)
        elif msg_type in ("A", "2", "5") or (msg_type == "3" and 789 in message):
            # These cannot wait for a gap to be filled: the exchange is waiting too, or has gone.
            self._early[seq] = None
            self._act(message, now_ns)
        elif len(self._early) < MAX_KEPT or seq == self.next_in:
            self._early.setdefault(seq, message)
            if msg_type == "4":
                self._early[seq] = message
        while self.next_in in self._early:
            due = self._early.pop(self.next_in)
            self.next_in += 1
            if due is not None and due[35] == "4":
                self._skip_to(int(due[36]), now_ns)
            elif due is not None:
                self._act(due, now_ns)
        if not self._early:
            self._asked_from = None

    def _skip_to(self, seq: int, now_ns: int) -> None:
        """A gap fill may cover session messages that have come already, and wait their turn."""
        for covered in sorted(n for n in self._early if n < seq):
            if (message := self._early.pop(covered)) is not None:
                self._act(message, now_ns)
        self.next_in = max(self.next_in or 0, seq)

    def _repeated(self, message: FixMessage) -> None:
        if message.get(43) != "Y" and message[35] not in ("3", "5"):
            raise FixError(
                f"the exchange sent MsgSeqNum {message[34]} where {self.next_in} was due;"
                " if it was reset, use reconnect(reset=True)"
            )
        if self._wants_repeats or message.get(43) != "Y":
            self.inbox.append(message)

    def _act(self, message: FixMessage, now_ns: int) -> None:
        match message[35]:
            case "0" if message.get(112, PROBE) == PROBE:
                pass
            case "1":
                self._send("0", {112: message.get(112)}, now_ns)
            case "2":
                self._resend(int(message[7]), int(message[16]), now_ns)
            case "4":
                pass
            case _:
                self.inbox.append(message)

    def _resend(self, seq: int, last: int, now_ns: int) -> None:
        end = min(last + 1, self.next_out) if last else self.next_out
        for sent in [each for each in self._kept if seq <= each.seq < end]:
            self._fill_gap(seq, sent.seq, now_ns)
            again = ((43, "Y"), (122, timestamp(sent.epoch_ns)))
            fields = (pair for pair in sent.fields if pair[0] not in (43, 122))
            self._write(sent.seq, sent.msg_type, (*again, *fields), now_ns)
            seq = sent.seq + 1
        self._fill_gap(seq, end, now_ns)

    def _fill_gap(self, seq: int, end: int, now_ns: int) -> None:
        if seq < end:
            self._write(seq, "4", {43: "Y", 122: timestamp(now_ns), 123: "Y", 36: end}, now_ns)


def _is_intact(message: FixMessage) -> bool:
    """A garbled message is passed over, and comes again once the next one shows the gap."""
    return message.intact and 35 in message and message.get(34, "").isdecimal()
