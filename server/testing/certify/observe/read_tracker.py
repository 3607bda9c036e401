"""How much of the exchange's output the client has provably read.

A request may cross a report on the wire, so a report counts against the client only once there is
proof that it got there first. There are three proofs:

- The client answers a TestRequest that followed the report. Its engine has then read the report,
  and its application is given `APPLICATION_GRACE_NS` more.
- A request carries an OrderID that the client could learn only from a later report.
- Where nobody sends TestRequests, as in most logs, the client is still sending long afterwards.
"""

from collections import OrderedDict, deque

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine

APPLICATION_GRACE_NS = NS_PER_S
REACTION_NS = 2 * NS_PER_S
REACTIONS_PER_TIMEOUT = 5
MAX_TEST_REQUESTS = 100
MAX_MARKS = 1_000
SLOW_CLIENT_FACTOR = 3


class ReadTracker:
    def __init__(self, timeout_ns: int) -> None:
        self.delivered = 0
        """The number of messages that have reached the client in sequence."""
        self.read_through = 0
        self.applied_through = 0
        """The latest delivery that the client's application has had time to act on."""
        self.test_requests: OrderedDict[str, WireLine] = OrderedDict()
        """Those that await an answer, by TestReqID."""
        self._timeout_ns = timeout_ns
        self._slowest_answer_ns = self._recovered_ns = 0
        self._has_answered = self._has_stopped_answering = False
        self._answers: deque[tuple[WireLine, int]] = deque(maxlen=MAX_MARKS)
        self._delivery_times: deque[tuple[int, int]] = deque(maxlen=MAX_MARKS)

    @property
    def timeout_ns(self) -> int:
        """How long the client's engine may take. It grows for one that has shown itself slow."""
        return max(self._timeout_ns, SLOW_CLIENT_FACTOR * self._slowest_answer_ns)

    @property
    def reaction_ns(self) -> int:
        """How long a message takes to be acted on, unless the client has shown itself slower."""
        slowest_ns = SLOW_CLIENT_FACTOR * self._slowest_answer_ns
        return max(REACTION_NS, self._timeout_ns // REACTIONS_PER_TIMEOUT, slowest_ns)

    def has_had_time(self, sent_ns: int, line: WireLine) -> bool:
        """Weaker than proof: by `line`, a message is old, and the client does not seem behind."""
        is_behind = self.test_requests or self._has_stopped_answering
        readable_ns = max(sent_ns, self._recovered_ns)
        return not is_behind and line.wall_ns - readable_ns >= self.reaction_ns

    def has_read(self, line: WireLine | SavedLine) -> bool:
        return line.delivery <= self.read_through

    def has_applied(self, line: WireLine | SavedLine) -> bool:
        return line.delivery <= self.applied_through

    def on_delivered(self, line: WireLine) -> None:
        self.delivered = line.delivery = self.delivered + 1
        if line.poss_dup:  # What waited behind a gap could not be read until now.
            self._recovered_ns = line.wall_ns
        times = self._delivery_times
        if times and line.wall_ns - times[-1][0] < NS_PER_S:
            times[-1] = (times[-1][0], line.delivery)
        else:
            times.append((line.wall_ns, line.delivery))

    def on_test_request(self, line: WireLine) -> None:
        """One that lies beyond a gap has no `delivery`, so its answer proves nothing."""
        self.test_requests[line.message.get(112, "")] = line
        if len(self.test_requests) > MAX_TEST_REQUESTS:
            self.test_requests.popitem(last=False)

    def on_client_message(self, line: WireLine, has_gap: bool) -> WireLine | None:
        """Returns the TestRequest that the message answers, if any."""
        answers, times = self._answers, self._delivery_times
        while (
            answers
            and line.wall_ns - answers[0][0].wall_ns >= APPLICATION_GRACE_NS
            and line.ns_since(answers[0][0]) >= APPLICATION_GRACE_NS
        ):
            self.prove_applied(answers.popleft()[1])
        if line.msg_type == "0" and (request := self.test_requests.get(line.message.get(112, ""))):
            while self.test_requests.popitem(last=False)[1] is not request:
                pass
            self._slowest_answer_ns = max(self._slowest_answer_ns, line.wall_ns - request.wall_ns)
            self.read_through = max(self.read_through, request.delivery)
            answers.append((line, request.delivery))
            self._has_answered, self._has_stopped_answering = True, False
            return request
        if not (has_gap or self.test_requests or self._has_stopped_answering):
            while times and line.wall_ns - times[0][0] > self.timeout_ns + NS_PER_S:
                self.prove_applied(times.popleft()[1])
        return None

    def give_up_on(self, test_req_id: str) -> None:
        """An engine that used to answer has stopped reading, so time proves nothing more of it."""
        del self.test_requests[test_req_id]
        self._has_stopped_answering = self._has_answered

    def prove_applied(self, delivery: int) -> None:
        self.applied_through = max(self.applied_through, delivery)
        self.read_through = max(self.read_through, delivery)

    def on_session_end(self) -> None:
        self.test_requests.clear()
        self._delivery_times.clear()
