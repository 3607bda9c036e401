"""The checks that apply in every case: no reused MsgSeqNum or ClOrdID, and no Rejects."""

from collections import OrderedDict

from bumpex.server.testing.certify.tag_problems import (
    UNKNOWN_TAG_REMEDY,
    is_unknown_tag,
    reject_reason,
    tag_problem,
)
from bumpex.server.testing.certify.transcript_line import CaseFailure, TranscriptLine
from bumpex.server.testing.reports.results import tag_difference

MAX_CL_ORD_IDS = 200_000
"""How many ClOrdIDs are remembered. Beyond this, the oldest are forgotten."""
ORDER_MSG_TYPES = ("D", "F", "G")


class SessionInvariants:
    def __init__(self) -> None:
        self.next_from_client = 1
        """One above the highest MsgSeqNum that the client has used, lost messages included."""
        self.next_to_client = 1
        """The exchange's first MsgSeqNum that has not reached the client."""
        self.answers_test_requests: bool | None = None
        """Whether the client answered the latest TestRequest. None before the first."""
        self._beyond_gap: set[int] = set()
        self._cl_ord_ids: OrderedDict[str, TranscriptLine | None] = OrderedDict()
        """Each ClOrdID used, with its request if that was lost."""

    def reset_outbound(self, next_to_client: int) -> None:
        self.next_to_client = next_to_client
        self._beyond_gap.clear()

    def check_inbound(self, line: TranscriptLine) -> CaseFailure | None:
        line.expected_seq_num, line.first_undelivered_seq_num = (
            self.next_from_client,
            self.next_to_client,
        )
        if line.msg_type == "A":
            self.next_from_client = line.seq_num + 1  # The step that asks for a Logon grades it.
            return None
        self.next_from_client = max(line.expected_seq_num, line.seq_num_range.stop)
        if line.msg_type == "0" and 112 in line.message:
            self.answers_test_requests = True
        failure = self._check_cl_ord_id(line) if line.msg_type in ORDER_MSG_TYPES else None
        resets = line.msg_type == "4" and line.message.get(123) != "Y"
        if 0 < line.seq_num < line.expected_seq_num and not line.poss_dup and not resets:
            reason = (
                f"The client used MsgSeqNum {line.seq_num} again without marking it as a resend"
            )
            return CaseFailure(reason, [tag_difference(43, "Y", line.message.get(43))], line)
        if line.msg_type in ("3", "j"):
            why = line.message.get(58, "no reason given")
            tag = f", tag {line.message[371]}" if 371 in line.message else ""
            reason = f"The client rejected the exchange's message {line.int_value(45)}{tag}: {why}"
            return CaseFailure(reason, [tag_difference(35, "no Reject", line.msg_type)], line)
        return failure

    def record_outbound(self, line: TranscriptLine) -> None:
        if line.msg_type == "A" and line.seq_num == 1:
            self.reset_outbound(1)
        line.expected_seq_num = self.next_to_client
        if line.text:  # An injected fault kept the message from reaching the client.
            return
        if line.seq_num <= self.next_to_client:
            self.next_to_client = max(self.next_to_client, line.seq_num_range.stop)
        else:
            self._beyond_gap.update(line.seq_num_range[:MAX_CL_ORD_IDS])
        while self.next_to_client in self._beyond_gap:
            self._beyond_gap.remove(self.next_to_client)
            self.next_to_client += 1

    def _is_resend(self, line: TranscriptLine, lost: TranscriptLine | None) -> bool:
        return line.poss_dup or line.message.get(97) == "Y"

    def _check_cl_ord_id(self, line: TranscriptLine) -> CaseFailure | None:
        cl_ord_id = line.message.get(11)
        known = cl_ord_id in self._cl_ord_ids
        if known and self._is_resend(line, self._cl_ord_ids[cl_ord_id or ""]):
            self._cl_ord_ids[cl_ord_id or ""] = line if line.text else None
            return None
        line.is_request = True
        if known:
            difference = tag_difference(11, "an id not used before", cl_ord_id)
            return CaseFailure("The client used a ClOrdID for the second time", [difference], line)
        if cl_ord_id is not None:
            self._cl_ord_ids[cl_ord_id] = line if line.text else None
            if len(self._cl_ord_ids) > MAX_CL_ORD_IDS:
                self._cl_ord_ids.popitem(last=False)
        return None


def reject_failure(reject: TranscriptLine, lines: list[TranscriptLine]) -> CaseFailure:
    """Builds the failure for a Reject or a BusinessMessageReject that the exchange sent."""
    seq, tag = reject.int_value(45), reject.int_value(371)
    sent = (
        each
        for each in reversed(lines)
        if each.is_from_client(each.msg_type) and each.seq_num == seq
    )
    rejected, why = next(sent, reject), reject.message.get(58, "no reason given")
    reason = reject_reason(why, reject.message.get(373))
    differences = [tag_problem(reason, tag, rejected.message.get(tag))] if tag else []
    remedy = f". {UNKNOWN_TAG_REMEDY}" if is_unknown_tag(reason) else ""
    return CaseFailure(
        f"The exchange rejected the client's message {seq}: {why}{remedy}", differences, rejected
    )
