"""Works out a position, an open size or a price from reports, to find the one that was misread.

When the client's figure is wrong, the reports are added up again with one mistake at a time. If a
mistake gives the client's figure, the failure names that report.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from bumpex.server.testing.certify.transcript_line import TranscriptLine, describe_message
from bumpex.vocabulary import FILL_EVENTS, classify

MAX_REPORTS = 200
"""With more reports than this, no mistake is looked for."""
MAX_NAMED_REPORTS = 4
_CLOSING_EVENTS = ("cancelled", "rejected", "expired")
_DECISIVE_EVENTS = (*FILL_EVENTS, "busted", "corrected")


class LedgerEntry(NamedTuple):
    order: str
    event: str
    line: TranscriptLine
    qty: int = 0
    """The order's new size, if the event is a replace."""


@dataclass
class _Fill:
    order: str
    sign: int
    qty: int
    price: Decimal


@dataclass
class Ledger:
    sizes: dict[str, int]
    """Each order's size as it was first sent."""
    entries: list[LedgerEntry] = field(default_factory=list)
    _exec_ids: dict[str, LedgerEntry] = field(default_factory=dict)
    _repeated: list[LedgerEntry] = field(default_factory=list)

    def add(self, order: str, line: TranscriptLine, asked_qty: int = 0) -> None:
        """`asked_qty` is the size in the replace that the report answers, if it answers one."""
        entry = LedgerEntry(order, classify(line.message).event, line, asked_qty)
        exec_id = line.message.get(17, f"reject {line.seq_num}")
        if self._exec_ids.setdefault(exec_id, entry) is entry:
            self.entries.append(entry)
        else:
            self._repeated.append(entry)

    def explain(self, figure: str, expected: str | None, actual: str | None) -> str:
        """Returns a sentence that names the reports behind a wrong figure, or "" with none."""
        wanted, given = _number(expected), _number(actual)
        if len(self.entries) > MAX_REPORTS:
            counted = [each for each in self.entries if each.event in _DECISIVE_EVENTS]
            return _list_reports(counted)
        if self._total(figure, self.entries) != wanted:
            return ""
        for words, entries in self._mistakes():
            if given is not None and self._total(figure, entries) == given:
                return f"Its figure is what comes of {words}"
        counts: Callable[[LedgerEntry], bool] = (
            (lambda each: each.event not in ("accepted", "pending_cancel", "pending_replace"))
            if figure in ("open", "unfilled")
            else (lambda each: each.event in _DECISIVE_EVENTS)
        )
        return _list_reports(list(filter(counts, self.entries)))

    def _mistakes(self) -> Iterator[tuple[str, list[LedgerEntry]]]:
        """The likeliest come first: what was repeated, what undid a fill, what came as a resend."""
        for entry in self._repeated:
            yield f"counting {describe_message(entry.line)} again", [*self.entries, entry]
        for entry in sorted(
            self.entries, key=lambda e: (e.event in FILL_EVENTS, not e.line.poss_dup)
        ):
            name = describe_message(entry.line)
            if entry.event == "cancel_rejected":
                accepted = entry._replace(event="replaced" if entry.qty else "cancelled")
                yield f"taking the request as done, despite {name}", self._swap(entry, accepted)
            if entry.event in ("corrected", "status"):
                yield f"taking {name} for a fill", self._swap(entry, entry._replace(event="filled"))
            yield f"ignoring {name}", [each for each in self.entries if each is not entry]
            if entry.event in FILL_EVENTS:
                yield f"counting {name} twice", [*self.entries, entry]

    def _swap(self, old: LedgerEntry, new: LedgerEntry) -> list[LedgerEntry]:
        return [new if each is old else each for each in self.entries]

    def _total(self, figure: str, entries: Sequence[LedgerEntry]) -> Decimal | None:
        sizes, closed = dict(self.sizes), set()
        fills: list[_Fill] = []
        by_exec_id: dict[str | None, _Fill] = {}
        for order, event, line, asked_qty in entries:
            message = line.message
            qty, price = line.int_value(32), _number(message.get(31)) or Decimal(0)
            if event in FILL_EVENTS:
                fills.append(_Fill(order, 1 if message.get(54) == "1" else -1, qty, price))
                by_exec_id[message.get(17)] = fills[-1]
            elif event in ("busted", "corrected") and (fill := by_exec_id.get(message.get(19))):
                fill.qty, fill.price = qty * (event == "corrected"), price
                by_exec_id[message.get(17)] = fill
            elif event == "replaced":
                sizes[order] = asked_qty or line.int_value(38)
            elif event in _CLOSING_EVENTS:
                closed.add(order)
        fills = [each for each in fills if each.qty]
        if figure in ("open", "unfilled"):
            counted = [name for name in sizes if (name in closed) == (figure == "unfilled")]
            traded = sum(each.qty for each in fills if each.order in counted)
            return Decimal(sum(sizes[name] for name in counted) - traded)
        if figure == "last_fill":
            return fills[-1].price if fills else None
        if figure == "average":
            shares = sum(each.qty for each in fills)
            return (
                Decimal(sum(each.qty * each.price for each in fills)) / shares if shares else None
            )
        return Decimal(sum(each.sign * each.qty for each in fills))


def _list_reports(entries: Sequence[LedgerEntry]) -> str:
    names = [describe_message(each.line) for each in entries[-MAX_NAMED_REPORTS:]]
    more = f", and {len(entries) - len(names)} before" * (len(entries) > len(names))
    return f"The right figure follows from {'; '.join(names)}{more}" if names else ""


def _number(text: str | None) -> Decimal | None:
    with suppress(InvalidOperation):
        return number if (number := Decimal(text or "")).is_finite() else None
    return None
