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

MAX_REMEMBERED = 20_000


@dataclass
class RequestedResend:
    request: WireLine
    lost: WireLine | None
    """The first message asked for, if it was ever on the wire."""
    covers: range
    """The numbers that the answer may have."""
    outstanding: range
    progress_ns: int
    first_answer: WireLine | None = None

    @property
    def case_id(self) -> str:
        first = self.lost or self.first_answer
        return "lost-heartbeat" if not first or first.msg_type in SESSION_TYPES else "lost-order"


class ResendChecks:
    def __init__(self, scorecard: Scorecard, reads: ReadTracker) -> None:
        self.unanswered_count = 0
        self._scorecard, self._reads = scorecard, reads
        self._resend: RequestedResend | None = None
        """The latest of this connection. It is kept once answered, for a Reject of the answer."""
        self._sent: OrderedDict[int, SavedLine] = OrderedDict()

    def sent_message(self, seq_num: int) -> WireLine | None:
        """The client's latest message with this number, if it is remembered."""
        saved = self._sent.get(seq_num)
        return None if saved is None else saved.restore()

    def on_resend_request(self, request: WireLine, next_from_client: int) -> None:
        if self._resend is None or not self._resend.outstanding:
            # The message that revealed the gap did arrive, so it need not come again.
            first, last = request.int_value(7), request.int_value(16) or next_from_client - 2
            covers, needed = range(first, next_from_client), range(first, max(first, last) + 1)
            lost = self.sent_message(first)
            self._resend = RequestedResend(request, lost, covers, needed, request.wall_ns)

    def on_client_message(self, line: WireLine) -> None:
        resend = self._resend
        if resend is not None and resend.outstanding:
            if line.poss_dup or line.msg_type == "4":
                self._check_answer(resend, line)
            elif line.wall_ns - resend.progress_ns > self._reads.timeout_ns:
                self._suspect_unanswered(resend, line)
                self._give_up(resend)
        self._sent[line.seq_num] = line.saved()
        if len(self._sent) > MAX_REMEMBERED:
            self._sent.popitem(last=False)

    def blame_answer(self, line: WireLine, finding: Finding) -> bool:
        """Fails the resend for a fault in `line`. Returns False if that is no part of one."""
        resend = self._resend
        if resend is None or line.seq_num not in resend.covers:
            return False
        self._fail(resend, finding)
        return True

    def on_logout(self, logout: WireLine) -> None:
        """An engine may still resend after its Logout, which then makes this a remark."""
        resend = self._resend
        if resend and resend.outstanding and self._reads.has_had_time(resend.progress_ns, logout):
            self._suspect_unanswered(resend, logout, ", and then logged out")

    def on_complaint(self, logout: WireLine) -> bool:
        if self._resend is None or not self._resend.outstanding:
            return False
        reason = f"The client logged out instead of answering a ResendRequest{quoted_text(logout)}"
        self._fail(self._resend, Finding(reason, [logout]))
        return True

    def on_session_end(self) -> None:
        self._resend = None

    def _suspect_unanswered(self, resend: RequestedResend, line: WireLine, then: str = "") -> None:
        waited_s = (line.wall_ns - resend.progress_ns) / NS_PER_S
        reason = f"The client left a ResendRequest unanswered for {waited_s:.0f} s{then}"
        missing = [tag_difference(34, str(resend.outstanding[0]), None)]
        finding = Finding(reason, [resend.lost, resend.request], missing, rests_on_absence=True)
        self._scorecard.suspect(resend.case_id, finding, limit=1)

    def _check_answer(self, resend: RequestedResend, line: WireLine) -> None:
        original, outstanding = self.sent_message(line.seq_num), resend.outstanding
        resend.first_answer = resend.first_answer or line
        try:
            check_resend(line, original if original and original.msg_type != "4" else None)
        except CaseFailure as failure:
            self._fail(resend, Finding(failure.reason, [original, line], failure.differences))
            return
        if outstanding[0] in line.seq_num_range:
            resend.outstanding = range(line.seq_num_range.stop, outstanding.stop)
            resend.progress_ns = line.wall_ns
            if not resend.outstanding:
                self._scorecard.record_pass(resend.case_id, resend.lost, resend.request, line)

    def _fail(self, resend: RequestedResend, finding: Finding) -> None:
        lines = [resend.lost, resend.request, *finding.lines]
        self._scorecard.record_failure(resend.case_id, finding._replace(lines=lines))
        self._give_up(resend)

    def _give_up(self, resend: RequestedResend) -> None:
        self.unanswered_count += bool(resend.outstanding)
        resend.outstanding = range(0)
