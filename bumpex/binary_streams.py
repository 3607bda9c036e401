"""The firm's side of Pillar's stream layer: the login, the three streams, heartbeats and replay.

It has no socket and no clock. Its driver gives it the bytes that arrive and the time, and a
listener gets the bytes to write and the messages. BinaryClient and a scenario's binary parties
both run on it.

Once logged in, it opens each stream as it is advertised. It reads REF for the reference data and
GT for the responses, each from where it left off, so a message comes once and in order. It writes
TG from the number that the gateway expects, which sends again whatever did not arrive.
"""

from collections import deque
from dataclasses import dataclass
from typing import Literal, Protocol

from bumpex.binary_codec import BinaryDecoder, BinaryFields, BinaryMessage, encode, encode_seq_msg
from bumpex.binary_layouts import GT, READ, REF, REQUESTS, TG, WRITE, stream_type
from bumpex.session_layer import MAX_STORED_MESSAGES, NS_PER_S

PROTOCOL_VERSION = "1.1"
NO_END = 1 << 63
SILENCE_LIMIT_NS = 5 * NS_PER_S
"""The gateway advertises its streams once a second, so this much silence means a dead line."""


class StreamListener(Protocol):
    def on_outbound(self, data: bytes) -> None:
        """Gets one encoded message to write."""

    def on_inbound(self, message: BinaryMessage) -> None:
        """Gets each stream message, and each sequenced one once and in order."""

    def on_duplicate(self, message: BinaryMessage) -> None:
        """Gets a sequenced message whose number has been read already."""

    def on_ready(self) -> None:
        """Is called once for each login, when TG is open and the reference data has been read."""

    def on_timeout(self) -> None:
        """Is called when the gateway has been silent for too long."""


@dataclass
class _Stream:
    next_seq: int | None
    """The number to read or write next. If None, the gateway's next advertisement sets it."""
    stream_id: int = 0
    advertised_seq: int = 0
    state: Literal["closed", "opening", "open", "refused"] = "closed"


class StreamSession:
    def __init__(
        self, listener: StreamListener, next_in: int | None = None, recover: bool = True
    ) -> None:
        """`next_in` is the first number to read on GT, or None for only what is new.

        Without `recover`, it runs no timer, takes a gap as it comes and sends nothing again.
        """
        self.heartbeat_s: float = 1
        """0 turns the timers off."""
        self.write_access = WRITE
        self.round_trip_ns = 0
        """Extra time that the gateway is allowed to be silent for."""
        self.logged_on = self.logout_sent = False
        self._listener, self._recover = listener, recover
        self._streams = {TG: _Stream(None), GT: _Stream(next_in), REF: _Stream(1)}
        self._store: deque[tuple[int, bytes]] = deque(maxlen=MAX_STORED_MESSAGES)
        self._decoder = BinaryDecoder()
        self._last_sent_ns = self._last_received_ns = 0

    @property
    def next_in(self) -> int | None:
        return self._streams[GT].next_seq

    @property
    def next_out(self) -> int | None:
        return self._streams[TG].next_seq

    @property
    def is_writable(self) -> bool:
        return self._streams[TG].state == "open"

    @property
    def is_closed(self) -> bool:
        return all(each.state in ("closed", "refused") for each in self._streams.values())

    def log_in(self, username: str, password: str, mic: str, now_ns: int) -> None:
        """Starts a new connection. The streams carry on, unless the gateway has begun new ones."""
        self.on_disconnect()
        self._last_received_ns = now_ns
        login = {"Username": username, "Password": password, "MIC": mic}
        self._write(encode("Login", login | {"Version": PROTOCOL_VERSION}), now_ns)

    def log_out(self, now_ns: int) -> None:
        """Closes the streams. TG goes first, so that the orders which that cancels are read."""
        self.logout_sent = True
        for stream in self._streams.values():
            if stream.state in ("opening", "open"):
                self._write(encode("Close", {"StreamID": stream.stream_id}), now_ns)

    def on_disconnect(self) -> None:
        self.logged_on = self.logout_sent = False
        self._decoder = BinaryDecoder()
        for stream in self._streams.values():
            stream.state = "closed"

    def send(self, name: str, fields: BinaryFields, now_ns: int) -> bytes:
        """Numbers a request and returns its SeqMsg. While TG is closed, it is only stored."""
        if name not in REQUESTS:
            raise ValueError(f"request {name!r} is not one of {', '.join(REQUESTS)}")
        tg, payload = self._streams[TG], encode(name, fields)
        seq = tg.next_seq or 1
        tg.next_seq = seq + 1
        self._store.append((seq, payload))
        frame = encode_seq_msg(tg.stream_id, seq, now_ns, payload)
        if tg.state in ("opening", "open"):
            self._write(frame, now_ns)
        return frame

    def read_from(self, seq: int, now_ns: int) -> None:
        """Opens GT again, so that the listener gets every message from `seq` on."""
        self._streams[GT].next_seq = seq
        self._reopen(self._streams[GT], now_ns)

    def receive(self, data: bytes, now_ns: int) -> None:
        """Takes bytes from the gateway. Raises ValueError if they cannot be cut into messages."""
        self._last_received_ns, decoder = now_ns, self._decoder
        for message in decoder.feed(data):
            if message.seq:
                self._on_sequenced(message, now_ns)
            else:
                self._on_stream_message(message, now_ns)
            if decoder is not self._decoder:  # The listener has hung up.
                return
            if not self.logged_on and self._is_ready():
                self.logged_on = True
                self._listener.on_ready()

    def next_timer_ns(self) -> int | None:
        """When `tick` next has something to do, or None if no timer is running."""
        if not (self.logged_on and self.heartbeat_s and self._recover):
            return None
        return min(self._last_sent_ns + int(self.heartbeat_s * NS_PER_S), self._silence_limit_ns())

    def tick(self, now_ns: int) -> None:
        """Runs the timers that are due."""
        if (timer_ns := self.next_timer_ns()) is None or now_ns < timer_ns:
            return
        if now_ns >= self._silence_limit_ns():
            self._listener.on_timeout()
        else:
            self._write(encode("Heartbeat", {}), now_ns)

    def _silence_limit_ns(self) -> int:
        return self._last_received_ns + SILENCE_LIMIT_NS + self.round_trip_ns

    def _is_ready(self) -> bool:
        ref = self._streams[REF]
        is_open = all(each.state == "open" for each in self._streams.values())
        return is_open and (ref.next_seq or 0) >= ref.advertised_seq

    def _on_sequenced(self, message: BinaryMessage, now_ns: int) -> None:
        stream = self._streams.get(stream_type(message.stream_id))
        if stream is None or stream.state != "open" or stream.next_seq is None:
            return  # The Open that is on its way will bring this message again.
        if message.seq < stream.next_seq:
            self._listener.on_duplicate(message)
        elif message.seq == stream.next_seq or not self._recover:
            stream.next_seq = message.seq + 1
            self._listener.on_inbound(message)
        else:
            self._reopen(stream, now_ns)

    def _on_stream_message(self, message: BinaryMessage, now_ns: int) -> None:
        kind = stream_type(message.get("StreamID", 0))
        if (stream := self._streams.get(kind)) is not None:
            if message.name == "StreamAvail":
                self._on_advertised(kind, message, now_ns)
            elif message.name == "OpenResponse":
                stream.state = "refused" if message["Status"] else "open"
            elif message.name == "CloseResponse" and stream.state == "open":
                stream.state = "closed" if self._recover else "refused"
        self._listener.on_inbound(message)

    def _on_advertised(self, kind: int, message: BinaryMessage, now_ns: int) -> None:
        stream, seq = self._streams[kind], message["NextSeq"]
        was_behind = (stream.next_seq or 0) < stream.advertised_seq
        stream.advertised_seq = seq
        if self.logout_sent:
            return
        if stream.state == "open" and kind != TG and was_behind and self._recover:
            self._reopen(stream, now_ns)  # What was advertised a second ago has still not come.
        elif stream.state == "closed":
            if stream.stream_id not in (0, message["StreamID"]):  # The gateway has begun afresh.
                stream.next_seq = 1
                if kind == TG:
                    self._store.clear()
            stream.stream_id = message["StreamID"]
            if kind == TG:
                self._open_for_writing(stream, seq, now_ns)
            else:
                stream.next_seq = stream.next_seq or seq
                self._open(stream, stream.next_seq, READ, now_ns)

    def _open_for_writing(self, tg: _Stream, expected_seq: int, now_ns: int) -> None:
        unsent = [each for each in self._store if each[0] >= expected_seq and self._recover]
        self._store.clear()
        self._open(tg, expected_seq, self.write_access, now_ns)
        for seq, (_, payload) in enumerate(unsent, expected_seq):
            self._store.append((seq, payload))
            self._write(encode_seq_msg(tg.stream_id, seq, now_ns, payload), now_ns)
        tg.next_seq = expected_seq + len(unsent)

    def _reopen(self, stream: _Stream, now_ns: int) -> None:
        if not self.logout_sent:
            self._write(encode("Close", {"StreamID": stream.stream_id}), now_ns)
            self._open(stream, stream.next_seq or 1, READ, now_ns)

    def _open(self, stream: _Stream, start_seq: int, access: int, now_ns: int) -> None:
        stream.state = "opening"
        span = {"StreamID": stream.stream_id, "StartSeq": start_seq, "EndSeq": NO_END}
        self._write(encode("Open", span | {"Access": access}), now_ns)

    def _write(self, data: bytes, now_ns: int) -> None:
        self._last_sent_ns = now_ns
        self._listener.on_outbound(data)
