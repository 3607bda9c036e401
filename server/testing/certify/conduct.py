"""What a client owes in every case, whatever the step: its numbers, its ids and no Rejects."""

from collections import OrderedDict

from bumpex.server.testing.certify.lines import Failure, Line
from bumpex.server.testing.reports.results import tag_difference

MAX_IDS = 200_000
"""ClOrdIDs remembered. Beyond it the oldest are forgotten."""
REQUESTS = ("D", "F", "G")


class Conduct:
    def __init__(self) -> None:
        self.next_from_client = 1
        """One above the highest number that the client has used, lost messages included."""
        self.next_to_client = 1
        """The first of the exchange's numbers that has not reached the client."""
        self.answers_tests: bool | None = None
        """Going by the latest TestRequest. None before the first."""
        self._beyond_gap: set[int] = set()
        self._ids: OrderedDict[str, None] = OrderedDict()

    def start_at(self, next_to_client: int) -> None:
        self.next_to_client = next_to_client
        self._beyond_gap.clear()

    def from_client(self, line: Line) -> Failure | None:
        line.due, line.awaited = self.next_from_client, self.next_to_client
        if line.type == "A":
            self.next_from_client = line.seq + 1  # The step that asks for a Logon grades it.
            return None
        self.next_from_client = max(line.due, line.numbers.stop)
        if line.type == "0" and 112 in line.message:
            self.answers_tests = True
        fault = self._check_id(line) if line.type in REQUESTS else None
        resets = line.type == "4" and line.message.get(123) != "Y"
        if 0 < line.seq < line.due and not line.poss_dup and not resets:
            reason = f"The client used MsgSeqNum {line.seq} again without marking it as a resend"
            return Failure(reason, [tag_difference(43, "Y", line.message.get(43))], line)
        if line.type in ("3", "j"):
            why = line.message.get(58, "no reason given")
            tag = f", tag {line.message[371]}" if 371 in line.message else ""
            reason = f"The client rejected the exchange's message {line.number(45)}{tag}: {why}"
            return Failure(reason, [tag_difference(35, "no Reject", line.type)], line)
        return fault

    def to_client(self, line: Line) -> None:
        if line.type == "A" and line.seq == 1:
            self.start_at(1)
        line.due = self.next_to_client
        if line.text:
            return
        if line.seq <= self.next_to_client:
            self.next_to_client = max(self.next_to_client, line.numbers.stop)
        else:
            self._beyond_gap.update(line.numbers[:MAX_IDS])
        while self.next_to_client in self._beyond_gap:
            self._beyond_gap.remove(self.next_to_client)
            self.next_to_client += 1

    def _check_id(self, line: Line) -> Failure | None:
        cl_ord_id = line.message.get(11)
        known = cl_ord_id in self._ids
        if known and (line.poss_dup or line.message.get(97) == "Y"):
            return None
        line.is_request = True
        if known:
            difference = tag_difference(11, "an id not used before", cl_ord_id)
            return Failure("The client used a ClOrdID for the second time", [difference], line)
        if cl_ord_id is not None:
            self._ids[cl_ord_id] = None
            if len(self._ids) > MAX_IDS:
                self._ids.popitem(last=False)
        return None


def refusal(reject: Line, lines: list[Line]) -> Failure:
    """For a Reject or a BusinessMessageReject from the exchange."""
    seq, tag = reject.number(45), reject.number(371)
    sent = (each for each in reversed(lines) if each.from_client(each.type) and each.seq == seq)
    culprit, why = next(sent, reject), reject.message.get(58, "no reason given")
    wanted = {"1": "present", "2": None, "3": None}.get(
        reject.message.get(373, ""), "a valid value"
    )
    differences = [tag_difference(tag, wanted, culprit.message.get(tag))] if tag else []
    return Failure(f"The exchange rejected the client's message {seq}: {why}", differences, culprit)
