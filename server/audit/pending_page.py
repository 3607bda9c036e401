"""A page of audit records in memory, which has yet to be stored.

Each slice's records are encoded as the slice ends. They are then still in the CPU's cache, where
encoding and freeing them costs a fraction of what it would later. Only the `SliceRecord` waits,
for its send times.
"""

from collections.abc import Iterator
from typing import Final

from msgspec import Raw

from bumpex.engine.audit_notes import AuditNote, ReplenishNote
from bumpex.server.audit.compact_records import (
    AuditRecord,
    SliceRecord,
    TimestampRecord,
    decode_chunk,
)
from bumpex.server.audit.events import encode
from bumpex.server.audit.index import build_index

RECORDS_PER_PAGE: Final = 256


class PendingPage:
    def __init__(self, number: int) -> None:
        self.number = number
        self.records: list[AuditRecord] = []
        """The records of the slice in hand."""
        # Notes and ids are listed for the index, since finding them costs as much as encoding.
        self.notes: list[AuditNote] = []
        self.ids: list[int | bytes] = []
        """The ref, OrderID and ClOrdID of each report in turn."""
        self.chunks: list[list[SliceRecord] | Raw] = []
        """For each slice that has ended, its `SliceRecord`, and then its encoded records."""
        self.record_count = 0
        self.earliest_ns = self.ready_ns = 0
        """When its first message arrived, and when its last slice's output entered the delay."""
        self._has_inbound = False
        self._ended_ids = 0
        self._other_refs: list[int] = []
        self._other_order_ids: list[int] = []
        self._other_cl_ord_ids: list[bytes] = []

    def end_slice(self, slice_record: SliceRecord) -> None:
        records = self.records
        if not self._has_inbound:
            self._find_earliest_ns()
        self.chunks += [slice_record], Raw(encode(records))
        self.record_count += len(records) + 1
        self._ended_ids = len(self.ids)
        for note in self.notes:
            self._other_refs.append(note.ref)
            if type(note) is ReplenishNote:
                self._other_order_ids.append(note.order_id)
        self.notes.clear()
        records.clear()

    def take_records(self) -> list[AuditRecord]:
        """Removes the slice in hand, with its ids."""
        records, self.records = self.records, []
        del self.ids[self._ended_ids :]
        self.notes.clear()
        return records

    def add_slice(self, slice_record: SliceRecord, records: list[AuditRecord]) -> None:
        """Adds records whose notes and ids have not been listed."""
        index = build_index(records)
        self._other_refs += index.refs
        self._other_order_ids += index.order_ids
        self._other_cl_ord_ids += index.cl_ord_ids
        self.records = records
        self.end_slice(slice_record)

    def encode_index(self) -> bytes:
        """Encodes the page's `OrderIdIndex`, in which an id may appear twice."""
        ids = self.ids
        refs = {*ids[::3], *self._other_refs}
        order_ids = [*ids[1::3], *self._other_order_ids]
        return encode((refs, order_ids, [*ids[2::3], *self._other_cl_ord_ids]))

    def last_sent_ns(self) -> int:
        """The latest send time. Output leaves in order, so only the last slice with any matters."""
        for chunk in reversed(self.chunks):
            if isinstance(chunk, list):
                each = chunk[0]
                if each.fix_times.sent_ns or each.feed_times.proprietary_ns:
                    return each.last_sent_ns
        return 0

    def read_chunks(self) -> Iterator[list[AuditRecord]]:
        """Yields the records of the slices that have ended by now, decoding them as it goes."""
        return map(_decoded, self.chunks.copy())

    def _find_earliest_ns(self) -> None:
        """The delay keeps messages in order, so only the page's first inbound one matters."""
        for each in self.records:
            if type(each) is TimestampRecord:
                self.earliest_ns = self.earliest_ns or each.now_ns
                if each.inbound is not None:
                    self.earliest_ns = min(self.earliest_ns, each.inbound[2])
                    self._has_inbound = True
                    return


def _decoded(chunk: list[SliceRecord] | Raw) -> list[AuditRecord]:
    return [*chunk] if isinstance(chunk, list) else decode_chunk(chunk)
