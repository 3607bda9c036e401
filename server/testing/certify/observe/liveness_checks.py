"""Heartbeats, TestRequests and a silent exchange.

A time limit is checked only when the client next sends something. That shows that it was there,
and keeps the result the same for a live session and for its log.
"""

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.certify.heartbeat_steps import TIMER_TOLERANCE_S
from bumpex.server.testing.certify.observe.read_tracker import ReadTracker
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard
from bumpex.server.testing.certify.observe.wire_line import WireLine
from bumpex.server.testing.reports.results import tag_difference

TOLERANCE_NS = TIMER_TOLERANCE_S * NS_PER_S


class LivenessChecks:
    def __init__(self, scorecard: Scorecard, reads: ReadTracker) -> None:
        self.interval_ns = 0
        """HeartBtInt, or 0 if heartbeats are off or no Logon was seen."""
        self.last_from_client: WireLine | None = None
        self.last_to_client: WireLine | None = None
        self._scorecard, self._reads = scorecard, reads
        self._has_noticed_silence = False
        self._wrong_answer: WireLine | None = None
        """A Heartbeat with another TestReqID, while a TestRequest awaits its answer."""

    @property
    def heartbeat_limit_ns(self) -> int:
        return self.interval_ns * 6 // 5 + TOLERANCE_NS

    @property
    def silence_limit_ns(self) -> int:
        return 3 * self.interval_ns + TOLERANCE_NS

    def on_logon(self, logon: WireLine) -> None:
        self.interval_ns, self.last_from_client = logon.int_value(108) * NS_PER_S, logon
        self._wrong_answer = None
        if not self.interval_ns:
            self._scorecard.remark("heartbeat", "With HeartBtInt 0, a dead line goes unnoticed")

    def on_exchange_message(self, line: WireLine) -> None:
        self.last_to_client, self._has_noticed_silence = line, False

    def on_client_message(self, line: WireLine, answered: WireLine | None) -> None:
        """`answered` is the TestRequest that the message answers."""
        if answered is not None:
            self._scorecard.record_pass("test-request", answered, line)
            self._wrong_answer = None
        elif self._reads.test_requests:
            self._check_unanswered(line)
        if self.interval_ns:
            self._check_heartbeat(line, is_prompted=answered is not None)
            self.check_silence(line, is_reaction=line.msg_type in ("1", "5"))
        self.last_from_client = line

    def check_silence(self, line: WireLine, is_reaction: bool) -> None:
        """A reaction is a TestRequest, a Logout or a disconnection."""
        if self.last_to_client is None or self._has_noticed_silence or not self.interval_ns:
            return
        silence_ns = self._silence_ns(line)
        if is_reaction and silence_ns >= self.interval_ns:
            self._has_noticed_silence = True
            self._scorecard.record_pass("silent-exchange", self.last_to_client, line)
        elif silence_ns > max(self.silence_limit_ns, self._reads.timeout_ns):
            self._has_noticed_silence = True
            reason = f"The client did not notice {silence_ns / NS_PER_S:.0f} s of silence"
            missing = [tag_difference(35, "1", line.msg_type)]
            finding = Finding(reason, [self.last_to_client, line], missing, rests_on_absence=True)
            self._scorecard.suspect("silent-exchange", finding, limit=1)

    def _silence_ns(self, line: WireLine) -> int:
        return line.wall_ns - self.last_to_client.wall_ns if self.last_to_client else 0

    def _check_heartbeat(self, line: WireLine, is_prompted: bool) -> None:
        previous = self.last_from_client
        if previous is None or line.wall_ns - previous.wall_ns < self.interval_ns // 2:
            return
        idle_ns = line.ns_since(previous)
        if idle_ns > (self.interval_ns + TOLERANCE_NS if is_prompted else self.heartbeat_limit_ns):
            reason = (
                f"The client sent nothing for {idle_ns / NS_PER_S:.1f} s,"
                f" though its HeartBtInt is {self.interval_ns // NS_PER_S}"
            )
            missing = [tag_difference(35, "0", None)]
            finding = Finding(reason, [previous, line], missing, rests_on_absence=True)
            self._scorecard.suspect("heartbeat", finding, limit=1)
        elif line.msg_type in ("0", "1") and not is_prompted:
            if line.msg_type == "1" and self._silence_ns(line) >= self.interval_ns:
                return  # The exchange's silence drew it, and not the client's own timer.
            self._scorecard.record_pass("heartbeat", previous, line)
            if line.msg_type == "0" and 112 in line.message:
                oddity = "A Heartbeat that answers no TestRequest has a TestReqID (112)"
                self._scorecard.remark("heartbeat", oddity)

    def _check_unanswered(self, line: WireLine) -> None:
        test_req_id, request = next(iter(self._reads.test_requests.items()))
        if line.msg_type == "0" and 112 in line.message:
            self._wrong_answer = line
        waited_ns, answer = line.wall_ns - request.wall_ns, self._wrong_answer
        is_abandoned = line.msg_type == "5" and (answer or waited_ns >= self._reads.reaction_ns)
        if waited_ns > self._reads.timeout_ns:
            self._reads.give_up_on(test_req_id)
        elif not is_abandoned:
            return
        self._wrong_answer = None
        if request.delivery:  # An engine may drop a TestRequest that came beyond a gap.
            reason = f"The client left a TestRequest unanswered for {waited_ns / NS_PER_S:.0f} s"
            wrong = [tag_difference(112, test_req_id, (answer or line).message.get(112))]
            reason += ", and then logged out" if is_abandoned else ""
            finding = Finding(reason, [request, answer or line], wrong, rests_on_absence=True)
            self._scorecard.suspect("test-request", finding, limit=1)
