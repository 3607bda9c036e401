"""Messages that the exchange missed: grades the client's answer to a ResendRequest."""

from collections import OrderedDict
from dataclasses import dataclass

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.certify.gap_steps import check_resend
from bumpex.server.testing.certify.observe.read_tracker import ReadTracker
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard, quoted_text
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine
from bumpex.server.testing.certify.transcript_line import CaseFailure
from bumpex.server.testing.reports.results import tag_difference
from bumpex.session_layer import SESSION_TYPES

MAX_ORIGINALS = 20_000


@dataclass
class PendingResend:
    request: WireLine
    lost: WireLine | None
    """The first message asked for, if it was ever on the wire."""
    next_seq_num: int
    last_seq_num: int
    progress_ns: int

    def case_id(self, answer: WireLine | None = None) -> str:
        first = self.lost or answer
        return "lost-heartbeat" if not first or first.msg_type in SESSION_TYPES else "lost-order"


class ResendChecks:
    def __init__(self, scorecard: Scorecard, reads: ReadTracker) -> None:
        self.pending: PendingResend | None = None
        self.unanswered_count = 0
        self._scorecard, self._reads = scorecard, reads
        self._originals: OrderedDict[int, SavedLine] = OrderedDict()

    def on_resend_request(self, request: WireLine, next_from_client: int) -> None:
        if self.pending is None:
            # The message that revealed the gap did arrive, so it need not come again.
            first, last = request.int_value(7), request.int_value(16) or next_from_client - 2
            lost = self.original(first)
            self.pending = PendingResend(request, lost, first, max(first, last), request.wall_ns)

    def on_client_message(self, line: WireLine) -> None:
        pending = self.pending
        if line.poss_dup or line.msg_type == "4":
            if pending is not None:
                self._check_answer(pending, line)
            return
        self._originals[line.seq_num] = line.saved()
        if len(self._originals) > MAX_ORIGINALS:
            self._originals.popitem(last=False)
        if pending is not None and line.wall_ns - pending.progress_ns > self._reads.timeout_ns:
            waited_s = (line.wall_ns - pending.progress_ns) / NS_PER_S
            reason = f"The client left a ResendRequest unanswered for {waited_s:.0f} s"
            missing = [tag_difference(34, str(pending.next_seq_num), None)]
            finding = Finding(reason, [pending.lost, pending.request], missing, True)
            self._scorecard.suspect(pending.case_id(), finding, limit=1)
            self.pending, self.unanswered_count = None, self.unanswered_count + 1

    def fail_pending(self, line: WireLine, finding: Finding) -> bool:
        """Blames a fault on the answer that is due. Returns False if none is."""
        if (pending := self.pending) is not None:
            lines = [pending.lost, pending.request, *finding.lines]
            self._scorecard.record_failure(pending.case_id(line), finding._replace(lines=lines))
            self.pending, self.unanswered_count = None, self.unanswered_count + 1
        return pending is not None

    def on_complaint(self, logout: WireLine) -> bool:
        reason = f"The client logged out instead of answering a ResendRequest{quoted_text(logout)}"
        return self.fail_pending(logout, Finding(reason, [logout]))

    def original(self, seq_num: int) -> WireLine | None:
        saved = self._originals.get(seq_num)
        return None if saved is None else saved.restore()

    def _check_answer(self, pending: PendingResend, line: WireLine) -> None:
        original = self.original(line.seq_num)
        try:
            check_resend(line, original)
        except CaseFailure as failure:
            self.fail_pending(line, Finding(failure.reason, [original, line], failure.differences))
            return
        if pending.next_seq_num in line.seq_num_range:
            pending.next_seq_num, pending.progress_ns = line.seq_num_range.stop, line.wall_ns
        if pending.next_seq_num > pending.last_seq_num:
            case_id, self.pending = pending.case_id(line), None
            self._scorecard.record_pass(case_id, pending.lost, pending.request, line)
