"""A page of audit records in memory, which has yet to be stored."""

from typing import Final

from bumpex.engine.audit_notes import AuditNote, ReplenishNote
from bumpex.server.audit.compact_records import AuditRecord, SliceRecord, TimestampRecord
from bumpex.server.audit.events import encode
from bumpex.server.audit.index import build_index

RECORDS_PER_PAGE: Final = 256


class PendingPage:
    __slots__ = ("ids", "notes", "number", "records", "sealed_ns")

    def __init__(self, number: int, records: list[AuditRecord]) -> None:
        self.number = number
        self.records = records
        self.sealed_ns = 0
        # Notes and ids are listed for the index, since finding them costs as much as encoding.
        self.notes: list[AuditNote] = []
        self.ids: list[int | bytes] = []
        """The ref, OrderID and ClOrdID of each report in turn."""

    def encode_index(self) -> bytes:
        """Encodes the page's `OrderIdIndex`, in which an id may appear twice."""
        if not self.ids and not self.notes:  # A page made by `split` has only its records.
            return encode(build_index(self.records))
        refs, order_ids = self.ids[::3], self.ids[1::3]
        for note in self.notes:
            refs.append(note.ref)
            if type(note) is ReplenishNote:
                order_ids.append(note.order_id)
        return encode((set(refs), order_ids, self.ids[2::3]))

    def split(self) -> list[PendingPage]:
        """Splits an oversized page. One command, such as an auction, can fill many pages."""
        records, size = self.records, 2 * RECORDS_PER_PAGE
        if len(records) <= size:
            return [self]
        pieces = [PendingPage(self.number, records[:size])]
        for start in range(size, len(records), size):
            latest = {type(each): each for each in pieces[-1].records}
            piece = [latest[SliceRecord], latest[TimestampRecord], *records[start : start + size]]
            pieces.append(PendingPage(self.number + len(pieces), piece))
        return pieces
