"""The recent changes in each PBBO, buffered until the pages that need them have been stored.

A trail shows the PBBO at the moment when a message entered or left the delay. That PBBO is worked
out on request, so each page is stored with the changes made while its messages were in the delay.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import chain
from operator import attrgetter
from typing import Final

from bumpex.server.audit.compact_records import AuditRecord, SliceRecord, TimestampRecord
from bumpex.server.audit.events import PbboChange, PbboPrices
from bumpex.server.audit.pending_page import PendingPage

MAX_BUFFERED_CHANGES: Final = 16_384
NO_SHARED_RANGE: Final = (0, 0)

_TRIM_INTERVAL: Final = 256
_time_key: Final = attrgetter("now_ns")


class PbboChangeLog:
    def __init__(self) -> None:
        self.latest: dict[str, PbboPrices] = {}
        self.count = 0
        self._changes: list[PbboChange] = []
        self._trimmed_ns = -1
        self._written_from = self._written_to = 0
        """The number range of the latest unbroken run of changes in the active segment file."""

    def add(self, symbol: str, old: PbboPrices | None, new: PbboPrices, now_ns: int) -> None:
        self._changes.append(PbboChange(self.count, now_ns, symbol, old or (None, None), new))
        self.latest[symbol] = new
        self.count += 1
        if not self.count % _TRIM_INTERVAL and len(self._changes) > MAX_BUFFERED_CHANGES:
            self._trim(len(self._changes) - MAX_BUFFERED_CHANGES)

    def trim_before(self, time_ns: int) -> None:
        if stale := bisect_left(self._changes, time_ns, key=_time_key):
            self._trim(stale)

    def since(self, start_ns: int) -> list[PbboChange] | None:
        """Returns the changes from a time onward, or None if some have been trimmed."""
        if start_ns <= self._trimmed_ns:
            return None
        return self._changes[bisect_left(self._changes, start_ns, key=_time_key) :]

    def start_segment(self) -> None:
        self._written_from = self._written_to = 0

    def take_for_page(self, page: PendingPage) -> tuple[list[PbboChange] | None, tuple[int, int]]:
        """Returns the `pbbo_changes` and the `shared_range` of an `AuditPage`.

        Under load many pages need the same change. One page of the file stores it for all of them.
        """
        start_ns = page.earliest_ns
        if start_ns <= self._trimmed_ns:
            return None, NO_SHARED_RANGE
        first, end = self._number_range(start_ns, max(page.ready_ns, page.last_sent_ns()))
        shared_range = NO_SHARED_RANGE
        if self._written_from <= first < self._written_to:
            shared_range = first, min(end, self._written_to)
        if end - max(first, shared_range[1]) <= page.record_count:
            return self._take_unwritten(first, end), shared_range
        # The changes outnumber the records, so take only those made while a message was in flight.
        needed: list[PbboChange] = []
        for start_ns, end_ns in sorted(_in_flight_spans(chain.from_iterable(page.read_chunks()))):
            first, end = self._number_range(start_ns, end_ns)
            needed += self._take_unwritten(first, end)
        return needed, shared_range

    def _number_range(self, start_ns: int, end_ns: int) -> tuple[int, int]:
        changes = self._changes
        base = self.count - len(changes)
        first = bisect_left(changes, start_ns, key=_time_key)
        return base + first, base + bisect_right(changes, end_ns, first, key=_time_key)

    def _take_unwritten(self, first: int, end: int) -> list[PbboChange]:
        """Returns the changes of a range that the file lacks, and counts them as written."""
        if not self._written_from <= first <= self._written_to:
            self._written_from = self._written_to = first
        base = self.count - len(self._changes)
        unwritten = self._changes[self._written_to - base : end - base]
        self._written_to += len(unwritten)
        return unwritten

    def _trim(self, count: int) -> None:
        self._trimmed_ns = self._changes[count - 1].now_ns
        del self._changes[:count]


def _in_flight_spans(records: Iterable[AuditRecord]) -> list[tuple[int, int]]:
    """Returns the periods in which the records' messages were in the delay."""
    spans: list[tuple[int, int]] = []
    sent_ns = 0
    for each in records:
        if type(each) is SliceRecord:
            sent_ns = each.last_sent_ns
        elif type(each) is TimestampRecord:
            start_ns = each.now_ns if each.inbound is None else each.inbound[2]
            spans.append((start_ns, max(each.now_ns, sent_ns)))
    return spans
