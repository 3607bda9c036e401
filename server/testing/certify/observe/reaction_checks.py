"""The cases that pass when the client reads a message and carries on.

Each of the exchange's messages is watched under the cases that it is an instance of. They pass on
proof that the client has read past it. The first of them fails if the client objects: by a Reject,
a BusinessMessageReject, a DontKnowTrade, or a Logout that complains.
"""

import re
from collections import OrderedDict, deque
from dataclasses import dataclass

from bumpex.server.testing.certify.observe.read_tracker import ReadTracker
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard, quoted_text
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine
from bumpex.server.testing.certify.transcript_line import describe_message
from bumpex.server.testing.reports.results import Difference, tag_difference

OBJECTION_MSG_TYPES = ("3", "j", "Q")
MAX_WATCHED = 20_000
DISCONNECTS_TO_FAIL = 3
_ROUTINE_CASES = ("new-order", "new-and-cancel", "partial-fill-accepted", "full-fill-accepted")
_COMPLAINT = re.compile(
    r"seq.?n|sequence|too (low|high)|expect|invalid|error|exception|unknown|reject|incorrect"
    r"|missing|fail|cannot|can't|unable|unsupported|not supported|duplicate|mismatch|garbled"
    r"|checksum|\bgap\b|\bbad\b|wrong|problem|unhandled|not handled|not found",
    re.IGNORECASE,
)


@dataclass(slots=True, eq=False)
class WatchedMessage:
    line: SavedLine
    cases: list[str]
    """The most specific is first."""
    is_credited: bool = False


def is_complaint(logout: WireLine) -> bool:
    return _COMPLAINT.search(logout.message.get(58, "")) is not None


def describe(line: WireLine) -> str:
    """Names one of the exchange's messages, and its order."""
    is_about_order = line.msg_type == "8" and 11 in line.message
    return describe_message(line) + (f" for {line.message[11]}" if is_about_order else "")


class ReactionChecks:
    def __init__(self, scorecard: Scorecard, reads: ReadTracker) -> None:
        self.unread: deque[WatchedMessage] = deque(maxlen=MAX_WATCHED)
        self._scorecard, self._reads = scorecard, reads
        self._by_seq_num: OrderedDict[int, WatchedMessage] = OrderedDict()

    def watch(self, line: WireLine, *cases: str) -> WatchedMessage:
        watched = self.unread[-1] if self.unread else None
        if watched is not None and watched.line.position == line.position:
            watched.cases += cases
            return watched
        self._by_seq_num[line.seq_num] = watched = WatchedMessage(line.saved(), list(cases))
        self.unread.append(watched)
        if len(self._by_seq_num) > MAX_WATCHED:
            self._by_seq_num.popitem(last=False)
        return watched

    def withdraw(self, watched: WatchedMessage, case_id: str) -> None:
        """Keeps a message from counting towards a case."""
        if case_id in watched.cases:
            watched.cases.remove(case_id)
            if watched.is_credited:
                self._scorecard.withdraw_pass(case_id)

    def credit_read_messages(self, proof: WireLine) -> None:
        while self.unread and self._reads.has_read(self.unread[0].line):
            watched = self.unread.popleft()
            watched.is_credited = True
            for case_id in watched.cases:
                self._scorecard.record_pass(case_id, watched.line, proof)

    def on_objection(self, line: WireLine) -> None:
        wrong = tag_difference(35, "no Reject", line.msg_type)
        tag = f", tag {line.message[371]}" if 371 in line.message else ""
        watched = self._find_rejected(line)
        if watched is None or not watched.cases:
            reason = f"The client rejected message {line.int_value(45)}{tag}{quoted_text(line)}"
            self._scorecard.record_failure("message-format", Finding(reason, [line], [wrong]))
        else:
            what = describe(watched.line.restore())
            reason = f"The client rejected {what}{tag}{quoted_text(line)}"
            self._fail(watched, Finding(reason, [watched.line, line], [wrong]))

    def on_complaint(self, logout: WireLine) -> bool:
        """Blames a complaining Logout on the likeliest unread message. False if there is none."""
        watched = self._first_unusual() or next((e for e in self.unread if e.cases), None)
        if watched is not None:
            what = describe(watched.line.restore())
            reason = f"The client logged out after {what}{quoted_text(logout)}"
            ended = Difference(None, "session", "logged on", "ended")
            self._fail(watched, Finding(reason, [watched.line, logout], [ended]))
        return watched is not None

    def on_session_end(self, was_abrupt: bool) -> None:
        if was_abrupt and (watched := self._first_unusual()):
            reason = f"The connection ended with no Logout after {describe(watched.line.restore())}"
            finding = Finding(reason, [watched.line], rests_on_absence=True)
            self._scorecard.suspect(watched.cases[0], finding, DISCONNECTS_TO_FAIL)
        self.unread.clear()

    def _first_unusual(self) -> WatchedMessage | None:
        return next((e for e in self.unread if e.cases and e.cases[0] not in _ROUTINE_CASES), None)

    def _find_rejected(self, objection: WireLine) -> WatchedMessage | None:
        if 45 in objection.message:
            return self._by_seq_num.get(objection.int_value(45))
        named = objection.message.get(17) or objection.message.get(379)
        field = f"\x0117={named}\x01".encode()
        return next((e for e in reversed(self._by_seq_num.values()) if field in e.line.data), None)

    def _fail(self, watched: WatchedMessage, finding: Finding) -> None:
        self._scorecard.record_failure(watched.cases[0], finding)
        for case_id in watched.cases[1:]:
            self.withdraw(watched, case_id)
