"""Messages that the client missed: puts the exchange's output in sequence, and grades recovery."""

from collections.abc import Iterator
from dataclasses import dataclass

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.certify.observe.reaction_checks import DISCONNECTS_TO_FAIL
from bumpex.server.testing.certify.observe.read_tracker import ReadTracker
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard, quoted_text
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine
from bumpex.server.testing.reports.results import Difference, tag_difference

MAX_QUEUED = 100_000
GONE_ON_NS = 2 * NS_PER_S
"""An engine that has answered a message beyond a gap is not slow, so it gets only this long."""


@dataclass
class SequenceGap:
    case_id: str
    first: int
    revealed_by: WireLine
    garbled: WireLine | None
    progress_ns: int
    """When the gap was revealed, or last got smaller."""
    passed_ns: int | None = None
    """When the client answered a TestRequest that lay beyond the gap."""
    request: WireLine | None = None
    """The client's latest ResendRequest."""


class GapChecks:
    def __init__(self, scorecard: Scorecard, reads: ReadTracker) -> None:
        self.next_seq_num = 0
        """The exchange's first MsgSeqNum that has not reached the client. 0 before any has."""
        self.gap: SequenceGap | None = None
        self._scorecard, self._reads = scorecard, reads
        self._queue: dict[int, SavedLine] = {}
        self._highest_queued = 0
        self._garbled: WireLine | None = None
        self._requested = range(0)

    def restart_at(self, seq_num: int) -> None:
        self.next_seq_num, self._requested, self._highest_queued = seq_num, range(0), 0
        self.gap = self._garbled = None
        self._queue.clear()

    def on_garbled(self, line: WireLine) -> None:
        self._garbled = line

    def is_unasked_repeat(self, line: WireLine) -> bool:
        return line.seq_num < self.next_seq_num and line.seq_num not in self._requested

    def in_sequence(self, line: WireLine) -> Iterator[tuple[WireLine, str | None]]:
        """Yields the messages that a correct engine would now process, each with the recovery
        case that it completes, if any.
        """
        seq_num, gap = line.seq_num, self.gap
        if not self.next_seq_num or (line.msg_type == "4" and line.message.get(123) != "Y"):
            self.next_seq_num = seq_num
        elif self._scorecard.lacks_messages:  # The gap may be in the log alone.
            self.next_seq_num = max(self.next_seq_num, seq_num)
        if seq_num > self.next_seq_num:
            if gap is None:
                self.gap = self._open_gap(line)
            if seq_num not in self._queue or line.msg_type == "4":
                self._queue[seq_num] = line.saved()
                self._highest_queued = max(self._highest_queued, seq_num)
            if len(self._queue) >= MAX_QUEUED:
                yield from self._give_up()
        elif (stop := line.seq_num_range.stop) > self.next_seq_num:
            self.next_seq_num = stop
            yield line, None if gap is None else _recovered_case(gap, line)
            if gap is not None:
                gap.progress_ns = line.wall_ns
                yield from self._drain_queue()

    def on_client_message(self, line: WireLine) -> Iterator[tuple[WireLine, str | None]]:
        """Yields the queued messages, if the client has had long enough to ask for the gap."""
        gap = self.gap
        if line.msg_type == "2":
            last = line.int_value(16) or self.next_seq_num + MAX_QUEUED
            highest = max(self._highest_queued, self.next_seq_num - 1)
            self._requested = range(line.int_value(7), min(last, highest) + 1)
            if gap is not None:
                gap.request = line
        if gap is not None and self.next_seq_num not in self._requested:
            answered = self._reads.test_requests.get(line.message.get(112, ""))
            if line.msg_type == "0" and answered and answered.seq_num > self.next_seq_num:
                gap.passed_ns = gap.passed_ns or line.wall_ns
            waited_ns = line.wall_ns - gap.progress_ns
            has_gone_on = line.wall_ns - (gap.passed_ns or line.wall_ns) > GONE_ON_NS
            if waited_ns > self._reads.timeout_ns or (has_gone_on and gap.request is None):
                self._scorecard.suspect(gap.case_id, self._unrecovered(gap, waited_ns), limit=1)
                yield from self._give_up()

    def on_logout(self, logout: WireLine) -> None:
        """A client that logs out will not ask later, so it does not get the whole timeout."""
        if (gap := self.gap) is None or self.next_seq_num in self._requested:
            return
        if gap.passed_ns or self._reads.has_had_time(gap.progress_ns, logout):
            finding = self._unrecovered(gap, logout.wall_ns - gap.progress_ns)
            finding = finding._replace(reason=f"{finding.reason}, and then logged out")
            self._scorecard.suspect(gap.case_id, finding, limit=1)

    def on_complaint(self, logout: WireLine) -> bool:
        """Blames a complaining Logout on an open gap or a garbled message. False if none."""
        case_id = self.gap.case_id if self.gap else self._garbled and "garbled-fill"
        if case_id:
            reason = f"The client logged out instead of asking for message {self.next_seq_num}"
            lines = [self._garbled, self.gap.revealed_by if self.gap else None, logout]
            missing = [tag_difference(35, "2", "5")]
            finding = Finding(reason + quoted_text(logout), lines, missing)
            self._scorecard.record_failure(case_id, finding)
        return bool(case_id)

    def on_session_end(self, was_abrupt: bool) -> None:
        """The gap shows again at the next Logon."""
        if was_abrupt and (gap := self.gap) is not None and gap.request is None:
            reason = f"The connection ended with no request for the missing message {gap.first}"
            finding = Finding(reason, [gap.garbled, gap.revealed_by], rests_on_absence=True)
            self._scorecard.suspect(gap.case_id, finding, DISCONNECTS_TO_FAIL)
        self.restart_at(self.next_seq_num)

    def _open_gap(self, line: WireLine) -> SequenceGap:
        garbled, self._garbled, self._requested = self._garbled, None, range(0)
        case_id = "garbled-fill" if garbled else "lost-fill"
        case_id = "reconnect-missed-fill" if line.msg_type == "A" else case_id
        return SequenceGap(case_id, self.next_seq_num, line, garbled, line.wall_ns)

    def _drain_queue(self) -> Iterator[tuple[WireLine, None]]:
        while (saved := self._queue.pop(self.next_seq_num, None)) is not None:
            line = saved.restore()
            self.next_seq_num = line.seq_num_range.stop
            yield line, None
        if self._highest_queued < self.next_seq_num:
            self._queue.clear()
            self.gap = None

    def _give_up(self) -> Iterator[tuple[WireLine, None]]:
        for seq_num in sorted(self._queue):
            if seq_num >= self.next_seq_num:
                self.next_seq_num = seq_num
                yield from self._drain_queue()
        self.restart_at(self.next_seq_num)

    def _unrecovered(self, gap: SequenceGap, waited_ns: int) -> Finding:
        lines, missing = [gap.garbled, gap.revealed_by], self.next_seq_num
        wrong: Difference
        if gap.request is None:
            reason = f"The client went {waited_ns / NS_PER_S:.0f} s without asking for the missing"
            reason, wrong = f"{reason} message {missing}", tag_difference(35, "2", None)
        else:
            reason = f"The client's ResendRequest did not cover the missing message {missing}"
            tag, wanted = (7, str(missing)) if gap.request.int_value(7) > missing else (16, "0")
            wrong = tag_difference(tag, wanted, gap.request.message.get(tag))
            lines.append(gap.request)
        return Finding(reason, lines, [wrong], rests_on_absence=True)


def _recovered_case(gap: SequenceGap, line: WireLine) -> str | None:
    if gap.case_id == "garbled-fill" and line.poss_dup:
        return gap.case_id
    if line.msg_type == "4":
        return "skipped-numbers"
    return gap.case_id if line.poss_dup else None
