"""The client's orders in one case, keyed by their ids in the case file, and their reports."""

from dataclasses import dataclass, field

from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify.ledger import Ledger
from bumpex.server.testing.certify.transcript import CaseTranscript
from bumpex.server.testing.certify.transcript_line import (
    TranscriptLine,
    TranscriptLineKind,
    report_status,
)


@dataclass
class CaseOrder:
    name: str
    versions: dict[str, OrderTerms]
    """The terms of the new order and of each replace, by the ClOrdID that the client chose."""
    other_cl_ord_ids: set[str] = field(default_factory=set)
    """The ClOrdIDs of the order's cancel requests, or of all orders in a burst."""

    def owns(self, line: TranscriptLine) -> bool:
        """A report of a bulk cancel names the order only in OrigClOrdID (41)."""
        ids = (line.message.get(11), line.message.get(41))
        return any(each in self.versions or each in self.other_cl_ord_ids for each in ids)


class CaseBlotter:
    def __init__(self, transcript: CaseTranscript) -> None:
        self.orders: dict[str, CaseOrder] = {}
        self.consumed_reports: set[TranscriptLine] = set()
        """The reports that an `expect` step has matched or skipped over."""
        self._transcript = transcript

    def reports(self, name: str | None, delivered: bool = True) -> list[TranscriptLine]:
        """The reports of one order, or of all, in MsgSeqNum order. A resend is not repeated.

        With `delivered`, a report that an injected fault kept from the client is left out.
        """
        by_seq_num: dict[int, TranscriptLine] = {}
        for line in self._transcript.lines:
            is_to_client = line.kind is TranscriptLineKind.TO_CLIENT
            is_report = is_to_client and line.msg_type in ("8", "9", "3", "j")
            if is_report and not (delivered and line.text):
                by_seq_num.setdefault(line.seq_num, line)
        in_order = (by_seq_num[seq] for seq in sorted(by_seq_num))
        return [line for line in in_order if name is None or self.orders[name].owns(line)]

    def ledger(self) -> Ledger:
        """The reports that reached the client, repeats included."""
        sizes = {name: _size(next(iter(e.versions.values()))) for name, e in self.orders.items()}
        ledger = Ledger(sizes)
        for line in sorted(self._transcript.lines, key=lambda each: each.seq_num):
            is_report = line.kind is TranscriptLineKind.TO_CLIENT and line.msg_type in ("8", "9")
            order = next((each for each in self.orders.values() if each.owns(line)), None)
            if is_report and not line.text:
                asked = order.versions.get(line.message.get(11, "")) if order else None
                ledger.add(order.name if order else "", line, _size(asked) if asked else 0)
        return ledger

    def current_cl_ord_ids(self, name: str) -> list[str]:
        """An order's valid ClOrdIDs, latest first. A pending replace leaves the old one valid."""
        answers = {line.message[11]: report_status(line) for line in self.reports(name)}
        first, *replaces = self.orders[name].versions
        current = [first]
        for each in replaces:
            if answers.get(each) in (None, "pending_replace", "pending_modify"):
                current.insert(0, each)
            elif answers[each] != "cancel_rejected":
                current = [each]
        return current

    def current_terms(self, name: str) -> OrderTerms:
        return self.orders[name].versions[self.current_cl_ord_ids(name)[0]]


def _size(terms: OrderTerms) -> int:
    return int(terms.qty) if terms.qty and terms.qty.isdecimal() else 0
