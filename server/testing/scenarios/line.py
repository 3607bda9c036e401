"""A party's end of the FIX session layer. It recovers from a fault as a sound engine would."""

from collections.abc import Callable, Mapping

from bumpex.initiator import FixMessage, timestamp
from bumpex.server.core.delay_line import NEVER
from bumpex.server.testing.scenarios.fix_text import Framer, Pairs, decode, encode
from bumpex.server.testing.scenarios.observed import MAX_UNREAD
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.venue import ScenarioVenue
from bumpex.session import SESSION_TYPES

Heard = Callable[[FixMessage | None, str | None], None]
"""Is given each message in sequence, and a status if the line has judged it."""

_ACTED_ON_AT_ONCE = frozenset("A25")
_INTERVALS_TO_ASK, _INTERVALS_TO_GIVE_UP = 1.2, 2.4


class Line:
    def __init__(
        self,
        venue: ScenarioVenue,
        header: Mapping[int, str],
        options: PartyOptions,
        heard: Heard,
        said: Callable[[FixMessage], None],
    ) -> None:
        self.connection: int | None = None
        self.logged_on = False
        self.next_out = self.next_in = 1
        self._venue, self._header, self._options = venue, header, options
        self._heard, self._said = heard, said
        self._framer = Framer()
        self._logon: Pairs = []
        self._leaving = self._asked_if_alive = False
        self._sent: dict[int, Pairs] = {}
        self._ahead: dict[int, FixMessage | None] = {}
        """Messages beyond a gap. None stands for one that has been acted on."""
        self._interval_ns = self._sent_ns = self._heard_ns = 0
        self._reconnect_ns = NEVER

    def log_on(self, body: Pairs) -> None:
        self.hang_up()
        self._logon = [(tag, value) for tag, value in body if tag not in (141, 34)]
        seconds = dict(body).get(108, "0")
        self._interval_ns = int(seconds) * 10**9 if seconds.isdecimal() and len(seconds) < 10 else 0
        self.connect()
        self.send([(35, "A"), *body])

    def connect(self) -> None:
        self.connection = self._venue.connect(self._header[49])
        self._framer, self._heard_ns, self._reconnect_ns = Framer(), self._venue.wall_ns(), NEVER

    def start_numbers(self, next_out: int, next_in: int) -> None:
        self.next_out, self.next_in = next_out, next_in
        self._sent.clear()

    def hang_up(self) -> None:
        if self.connection is not None:
            self._venue.transmit(self.connection, None)
        self.connection, self._reconnect_ns = None, NEVER
        self.logged_on = self._leaving = self._asked_if_alive = False
        self._ahead.clear()

    def send(self, pairs: Pairs) -> None:
        """Fills in the header. With no connection, the message waits for a ResendRequest."""
        given = dict(pairs)
        header = {**self._header, 34: str(self.next_out), 52: timestamp(self._venue.wall_ns())}
        pairs = [pair for pair in header.items() if pair[0] not in given] + pairs
        number = given.get(34, header[34])
        if number.isdecimal() and len(number) < 20 and int(number) >= self.next_out:
            self.next_out = int(number) + 1
            if given[35] not in SESSION_TYPES:
                self._sent[int(number)] = pairs
                if len(self._sent) > MAX_UNREAD:
                    del self._sent[next(iter(self._sent))]
        self._leaving |= given[35] == "5"
        self.write(encode(pairs))

    def write(self, data: bytes) -> None:
        self._sent_ns = self._venue.wall_ns()
        if self.connection is not None:
            self._said(decode(data))
            self._venue.transmit(self.connection, data)

    def receive(self, data: bytes | None) -> None:
        if data is None:
            self._lose()
            return
        self._heard_ns, self._asked_if_alive = self._venue.wall_ns(), False
        for message, intact in self._framer.read(data):
            if intact:
                self._sequence(message)
            else:
                self._heard(message, "garbled")

    def next_wake_ns(self) -> int:
        if not (self.logged_on and self._interval_ns and self._options.recover):
            return self._reconnect_ns
        return min(self._sent_ns + self._interval_ns, self._silent_until_ns())

    def wake(self) -> None:
        now_ns = self._venue.wall_ns()
        if now_ns < self.next_wake_ns():
            return
        if not self.logged_on:
            self.log_on(self._logon)
        elif now_ns < self._silent_until_ns():
            self.send([(35, "0")])
        elif self._asked_if_alive:
            self._lose()
        else:
            self._asked_if_alive = True
            self.send([(35, "1"), (112, "alive")])

    def _silent_until_ns(self) -> int:
        intervals = _INTERVALS_TO_GIVE_UP if self._asked_if_alive else _INTERVALS_TO_ASK
        return self._heard_ns + int(intervals * self._interval_ns) + 2 * self._venue.leg_ns

    def _lose(self) -> None:
        unforeseen = self.logged_on and not self._leaving
        self.hang_up()
        if unforeseen and self._options.recover and self._options.reconnect is not None:
            self._reconnect_ns = self._venue.wall_ns() + self._options.reconnect
        self._heard(None, "disconnected")

    def _sequence(self, message: FixMessage) -> None:
        number, msg_type = int(message[34]), message[35]
        if not self.logged_on and msg_type != "A":  # A refusal stands outside the sequence.
            self._heard(message, None)
        elif not self._options.recover or (msg_type == "4" and message.get(123) != "Y"):
            self._accept(message)
        elif number < self.next_in and message.get(43) == "Y":
            self._heard(message, "duplicate")
        elif number < self.next_in and message.get(141) != "Y":
            self._heard(message, "sequence_too_low")
            self.send([(35, "5"), (58, f"MsgSeqNum too low, expecting {self.next_in}")])
        elif number > self.next_in:
            self._hold(number, message)
        else:
            self._accept(message)
        while self._ahead and (first := min(self._ahead)) <= self.next_in:
            held = self._ahead.pop(first)
            if first == self.next_in:
                self.next_in += 1
            if held is not None and held[35] != "4":
                self._act(held)

    def _hold(self, number: int, message: FixMessage) -> None:
        asked, urgent = bool(self._ahead), message[35] in _ACTED_ON_AT_ONCE
        if len(self._ahead) < MAX_UNREAD:
            self._ahead[number] = None if urgent else message
        if urgent:
            self._act(message)
        if not asked and not self._leaving and self.logged_on:
            self.send([(35, "2"), (7, str(self.next_in)), (16, "0")])

    def _accept(self, message: FixMessage) -> None:
        self.next_in = int(message[36]) if message[35] == "4" else int(message[34]) + 1
        self._act(message)

    def _act(self, message: FixMessage) -> None:
        msg_type = message[35]
        self.logged_on |= msg_type == "A"
        self._heard(message, None)
        if msg_type == "5" and self._leaving:
            self._lose()
        elif not self._options.recover:
            return
        elif msg_type == "5":
            self.send([(35, "5")])
        elif msg_type == "1":
            self.send([(35, "0"), (112, message.get(112, ""))])
        elif msg_type == "2":
            last = self.next_out - 1
            self._resend(int(message[7]), min(int(message[16]) or last, last))

    def _resend(self, first: int, last: int) -> None:
        now = timestamp(self._venue.wall_ns())
        for number in [*(each for each in self._sent if first <= each <= last), last + 1]:
            if first < number:
                again = [(34, str(first)), (43, "Y"), (122, now)]
                self.send([(35, "4"), *again, (123, "Y"), (36, str(number))])
            if number <= last:
                pairs = self._sent[number]
                kept = [pair for pair in pairs if pair[0] not in (9, 10, 43, 52, 122)]
                self.send([*kept, (43, "Y"), (122, dict(pairs)[52])])
            first = number + 1
