"""The initiator's side of the FIX session layer: sequence numbers, gaps, resends and heartbeats.

It has no socket and no clock. Its driver gives it the bytes that arrive and the time, and a
listener gets the bytes to write and the messages, in sequence. A message that arrives beyond a gap
is queued while a ResendRequest fetches what is missing. FixClient, the console and a scenario's
parties all run on it, and differ only in their options and their listener.
"""

from collections import deque
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from bumpex.initiator import Fields, FixMessage, Initiator, field_pairs, timestamp

SESSION_TYPES = frozenset("012345A")
"""The MsgTypes of the session layer. A resend replaces these with a gap fill."""
MAX_STORED_MESSAGES = 100_000
"""The limit on sent messages stored for a resend, and on received ones queued beyond a gap."""
NS_PER_S = 1_000_000_000
GAP_RETRY_NS = 2 * NS_PER_S
"""How often an open gap is requested again on a session without heartbeats."""
INTERVALS_TO_TEST_REQUEST, INTERVALS_TO_TIMEOUT = 1.2, 2.4

DiscardReason = Literal["garbled", "duplicate", "sequence_too_low"]


@dataclass(frozen=True)
class SessionOptions:
    recover: bool = True
    """If false, the session takes messages as they come, answers none and runs no timer."""
    verbatim: bool = False
    """Whether a message may carry its own header fields, BodyLength and CheckSum, even if wrong."""
    request_gaps_at_once: bool = False
    """If false, a ResendRequest waits until the rest of the bytes read have been processed."""
    retry_gaps: bool = True
    """Whether a gap that stays open is requested again."""
    sequence_refusals: bool = True
    """Whether the Logout or Reject that refuses a Logon uses up an inbound sequence number."""
    queue_pillar_rejects: bool = False
    """Whether a Reject with NextExpectedMsgSeqNum (789) waits for a gap before it to be filled."""
    keep_first_copy: bool = True
    """Whether a message that is queued beyond a gap stays when a resent copy of it arrives."""
    queue_gap_fills: bool = True
    """If false, a gap fill that arrives beyond a gap is ignored, except for its own number."""
    heartbeat_percent: int = 80
    """How much of HeartBtInt may pass with nothing sent, before a Heartbeat goes out."""
    round_trip_ns: int = 0
    """Extra time that the exchange is allowed to be silent for."""
    test_request_id: str = "ARE-YOU-THERE"
    max_stored: int = MAX_STORED_MESSAGES
    """How many sent messages are stored for a resend."""


class SessionListener(Protocol):
    def on_outbound(self, data: bytes) -> None:
        """Gets one encoded message to write."""

    def on_inbound(self, message: FixMessage) -> None:
        """Gets each message once and in sequence, before the session answers it."""

    def on_discard(self, message: FixMessage, reason: DiscardReason) -> None:
        """Gets a message that the session does not act on."""

    def on_timeout(self) -> None:
        """Is called when the exchange has left a TestRequest unanswered."""


class StoredMessage(NamedTuple):
    seq: int
    msg_type: str
    fields: list[tuple[int, object]]
    epoch_ns: int


class InitiatorSession:
    def __init__(
        self,
        comp_id: str,
        target: str,
        version: str,
        options: SessionOptions,
        listener: SessionListener,
    ) -> None:
        self.options = options
        self.heartbeat_s = 0
        """HeartBtInt. 0 turns heartbeats off."""
        self.next_out = 1
        self.next_in: int | None = None
        """The MsgSeqNum that is due. If None, the exchange's next message sets it."""
        self.logged_on = self.logout_sent = False
        self._identity, self._listener = (comp_id, target, version), listener
        self._codec = Initiator(*self._identity)
        self._store: deque[StoredMessage] = deque(maxlen=options.max_stored)
        self._queue: dict[int, FixMessage | None] = {}
        """Messages beyond a gap, by MsgSeqNum. None marks one that needs no more processing."""
        self._last_sent_ns = self._last_received_ns = self._gap_requested_ns = 0
        self._test_request_pending = self._gap_requested = False

    def on_connect(self, now_ns: int) -> None:
        self._codec = Initiator(*self._identity)  # The old one may hold half a message.
        self._last_received_ns = now_ns

    def on_disconnect(self) -> None:
        self.logged_on = self.logout_sent = False
        self._test_request_pending = self._gap_requested = False
        self._queue.clear()

    def reset_sequence(self, next_out: int, next_in: int | None) -> None:
        self.next_out, self.next_in = next_out, next_in
        self._store.clear()

    def send(self, msg_type: str, fields: Fields, now_ns: int) -> None:
        """Numbers and sends a message. An application message is stored for a resend."""
        self._send(msg_type, fields, now_ns)

    def send_raw(self, data: bytes, now_ns: int) -> None:
        """Sends bytes as they are, without using up a sequence number."""
        self._last_sent_ns = now_ns
        self._listener.on_outbound(data)

    def receive(self, data: bytes, now_ns: int) -> None:
        """Takes bytes from the exchange. A garbled message is discarded, which leaves a gap."""
        self._last_received_ns, self._test_request_pending = now_ns, False
        for message in self._codec.decode(data, strict=False):
            if message.intact and 35 in message and message.get(34, "").isdecimal():
                self._check_sequence(message, now_ns)
            else:
                self._listener.on_discard(message, "garbled")
        if self._queue and not (self._gap_requested or self.options.request_gaps_at_once):
            self._request_resend(now_ns)

    def next_timer_ns(self) -> int | None:
        """When `tick` next has something to do, or None if no timer is running."""
        timers = (self._gap_retry_ns(), self._heartbeat_ns(), self._silence_limit_ns())
        return min((each for each in timers if each is not None), default=None)

    def tick(self, now_ns: int) -> None:
        """Runs the timers that are due."""
        if _is_due(self._gap_retry_ns(), now_ns):
            self._request_resend(now_ns)
        if _is_due(self._silence_limit_ns(), now_ns):
            if self._test_request_pending:
                self._listener.on_timeout()
            else:
                self._test_request_pending = True
                self._send("1", {112: self.options.test_request_id}, now_ns)
        elif _is_due(self._heartbeat_ns(), now_ns):
            self._send("0", (), now_ns)

    def _gap_retry_ns(self) -> int | None:
        if not (self._queue and self.options.retry_gaps):
            return None
        return self._gap_requested_ns + (self.heartbeat_s * NS_PER_S or GAP_RETRY_NS)

    def _heartbeat_ns(self) -> int | None:
        if not (self.heartbeat_s and self.options.recover):
            return None
        idle_ns = self.heartbeat_s * NS_PER_S * self.options.heartbeat_percent // 100
        return self._last_sent_ns + idle_ns

    def _silence_limit_ns(self) -> int | None:
        if not (self.heartbeat_s and self.options.recover):
            return None
        pending = self._test_request_pending
        intervals = INTERVALS_TO_TIMEOUT if pending else INTERVALS_TO_TEST_REQUEST
        silence_ns = int(intervals * (self.heartbeat_s * NS_PER_S))
        return self._last_received_ns + silence_ns + self.options.round_trip_ns

    def _send(self, msg_type: str, fields: Fields, now_ns: int) -> None:
        pairs = field_pairs(fields)
        seq = self._own_seq(pairs) if self.options.verbatim else self.next_out
        data = self._encode(self.next_out, msg_type, pairs, now_ns)
        if seq >= self.next_out:
            self.next_out = seq + 1
            if msg_type not in SESSION_TYPES:
                self._store.append(StoredMessage(seq, msg_type, pairs, now_ns))
        self.logout_sent |= msg_type == "5"
        self.send_raw(data, now_ns)

    def _own_seq(self, pairs: list[tuple[int, object]]) -> int:
        """The MsgSeqNum that a verbatim message carries, or 0 if that is not a number."""
        text = str(dict(pairs).get(34, self.next_out))
        return int(text) if text.isdecimal() and len(text) < 20 else 0

    def _encode(self, seq: int, msg_type: str, fields: Fields, now_ns: int) -> bytes:
        self._codec.next_out = seq
        encode = self._codec.encode_verbatim if self.options.verbatim else self._codec.encode
        return encode(msg_type, fields, now_ns)

    def _check_sequence(self, message: FixMessage, now_ns: int) -> None:
        seq, msg_type = int(message[34]), message[35]
        if not (self.logged_on or msg_type == "A" or self.options.sequence_refusals):
            self._listener.on_inbound(message)
            return
        if self.next_in is None or (msg_type == "A" and message.get(141) == "Y"):
            self.next_in = seq
        if msg_type == "4" and message.get(123) != "Y":  # Reset mode ignores its own MsgSeqNum.
            self.next_in = max(self.next_in, int(message[36]))
            self._queue = {n: each for n, each in self._queue.items() if n >= self.next_in}
            self._process(message, now_ns)
        elif seq == self.next_in or not self.options.recover:
            self._accept(message, now_ns)
        elif seq > self.next_in:
            self._enqueue(message, now_ns)
        else:
            is_duplicate = message.get(43) == "Y"
            self._listener.on_discard(message, "duplicate" if is_duplicate else "sequence_too_low")
        while self.next_in in self._queue:
            if (queued := self._queue.pop(self.next_in)) is None:
                self.next_in += 1
            else:
                self._accept(queued, now_ns)
        if not self._queue:
            self._gap_requested = False

    def _accept(self, message: FixMessage, now_ns: int) -> None:
        self.next_in = int(message[34]) + 1
        if message[35] != "4":
            self._process(message, now_ns)
            return
        self.next_in = max(self.next_in, int(message[36]))
        self._process(message, now_ns)
        # A gap fill may cover session messages that have already arrived and are queued.
        for seq in sorted(n for n in self._queue if n < self.next_in):
            if (queued := self._queue.pop(seq, None)) is not None:
                self._process(queued, now_ns)

    def _enqueue(self, message: FixMessage, now_ns: int) -> None:
        seq, msg_type, is_new_gap = int(message[34]), message[35], not self._queue
        # A Logon, ResendRequest, Logout or Pillar Reject is processed before the gap is filled,
        # because the exchange is waiting too, or has gone.
        is_urgent = msg_type in ("A", "2", "5") or (
            msg_type == "3" and 789 in message and not self.options.queue_pillar_rejects
        )
        is_ignored = msg_type == "4" and not self.options.queue_gap_fills
        is_wanted = seq not in self._queue or msg_type == "4" or not self.options.keep_first_copy
        if is_wanted and len(self._queue) < MAX_STORED_MESSAGES:
            self._queue[seq] = None if is_urgent or is_ignored else message
        if is_urgent:
            self._process(message, now_ns)
        is_active = self.logged_on and not self.logout_sent
        if is_new_gap and is_active and self.options.request_gaps_at_once:
            self._request_resend(now_ns)

    def _process(self, message: FixMessage, now_ns: int) -> None:
        msg_type = message[35]
        self.logged_on |= msg_type == "A"
        self._listener.on_inbound(message)
        if msg_type == "1" and self.options.recover:
            self._send("0", {112: message.get(112)}, now_ns)
        elif msg_type == "2" and self.options.recover:
            self._resend(int(message[7]), int(message[16]), now_ns)

    def _request_resend(self, now_ns: int) -> None:
        self._gap_requested_ns, self._gap_requested = now_ns, True
        self._send("2", {7: self.next_in, 16: 0}, now_ns)

    def _resend(self, seq: int, last: int, now_ns: int) -> None:
        end = min(last + 1, self.next_out) if last else self.next_out
        for stored in [each for each in self._store if seq <= each.seq < end]:
            self._send_gap_fill(seq, stored.seq, now_ns)
            first_sent = dict(stored.fields).get(52, timestamp(stored.epoch_ns))
            fields = [(43, "Y"), (122, first_sent)]
            fields += (pair for pair in stored.fields if pair[0] not in (9, 10, 43, 52, 122))
            self.send_raw(self._encode(stored.seq, stored.msg_type, fields, now_ns), now_ns)
            seq = stored.seq + 1
        self._send_gap_fill(seq, end, now_ns)

    def _send_gap_fill(self, seq: int, end: int, now_ns: int) -> None:
        if seq < end:
            fields = {43: "Y", 122: timestamp(now_ns), 123: "Y", 36: end}
            self.send_raw(self._encode(seq, "4", fields, now_ns), now_ns)


def _is_due(timer_ns: int | None, now_ns: int) -> bool:
    return timer_ns is not None and now_ns >= timer_ns
