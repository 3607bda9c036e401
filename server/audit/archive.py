"""The audit trail's segment files, within a size limit.

When room runs short the oldest file is compacted: the events of orders that are still open are
carried forward into the newest file, and then the old file is deleted.
"""

from collections.abc import Collection, Iterator
from pathlib import Path

from bumpex.engine.audit_notes import DisplayNote, PriceNote, TextNote
from bumpex.server.audit.events import AuditBatch, AuditEvent, OutboundReport, encode, select_events
from bumpex.server.audit.index import build_index
from bumpex.server.audit.pbbo_lookup import changes_in_flight
from bumpex.server.audit.segment import BATCH_FRAME, PAGE_FRAME, ArchiveSegment, SegmentFrame
from bumpex.server.core.incremental import Incremental

SEGMENT_COUNT = 32
SUFFIX = ".facts"


class AuditArchive:
    def __init__(self, folder: Path | None, max_bytes: int, open_refs: Collection[int]) -> None:
        self._folder = folder
        self._max_bytes = max_bytes
        self._segment_bytes = max_bytes // SEGMENT_COUNT
        self._open_refs = open_refs
        self._segments: list[ArchiveSegment] = []
        self._active_segment: ArchiveSegment | None = None
        self._last_number = 0
        self._size = self._carried_bytes = 0
        self._frames_to_compact: Iterator[SegmentFrame] | None = None
        """The frames of the oldest segment that compaction has yet to visit."""

    def open(self, keep: bool) -> None:
        """Reopens the files of an earlier run if `keep` is true, and otherwise deletes them."""
        if self._folder is None:
            return
        self._folder.mkdir(exist_ok=True)
        for path in sorted(self._folder.glob("[0-9]" * 10 + SUFFIX)):
            if keep:
                self._last_number = int(path.stem)
                self._segments.append(ArchiveSegment(self._last_number, path))
                self._size += self._segments[-1].size
            else:
                path.unlink()

    def needs_compaction(self, size: int) -> bool:
        """Compaction starts early, because open orders are copied before the old file goes."""
        free_bytes = self._max_bytes - self._size - size
        return len(self._segments) > 1 and free_bytes < 3 * self._segment_bytes

    @property
    def needs_new_segment(self) -> bool:
        """Whether the next frame will start a new segment file."""
        return self._active_segment is None or self._active_segment.size >= self._segment_bytes

    def add_page(self, index: bytes, body: bytes) -> None:
        self._append_frame(PAGE_FRAME, index, body)

    def compact_step(self) -> Incremental[None]:
        """Carries one frame's open orders forward, or drops the oldest file."""
        oldest = self._segments[0]
        self._frames_to_compact = self._frames_to_compact or oldest.frames()
        frame = next(self._frames_to_compact, None)
        if frame is None:
            self._drop_oldest()
            return
        # Once carried orders fill half of the archive, only those that were carried before are
        # carried again, up to three quarters. The orders that have rested longest thus stay.
        if self._carried_bytes >= self._max_bytes * (3 if frame.kind == BATCH_FRAME else 2) // 4:
            return
        frame_refs = frame.read_index().refs
        if not (refs := {ref for ref in frame_refs if ref in self._open_refs}):
            return
        yield
        if frame.kind == BATCH_FRAME and refs == frame_refs and (body := oldest.read_body(frame)):
            self._append_frame(BATCH_FRAME, frame.raw_index, body)
            return
        if (
            batch := (yield from oldest.read_batch(frame, lambda event: event.ref in refs))
        ) is None:
            return
        if events := _events_to_carry(batch):
            yield
            pbbo_changes = batch.pbbo_changes and changes_in_flight(batch.pbbo_changes, events)
            yield
            index = build_index(events)
            yield
            carried = AuditBatch(
                batch.run_id, batch.number, events, pbbo_changes, carried_forward=True
            )
            self._append_frame(BATCH_FRAME, encode(index), encode(carried))

    def frames(self) -> Iterator[tuple[ArchiveSegment, SegmentFrame]]:
        """Yields every frame, oldest first. Files may be added or deleted while it is read."""
        number = 0
        while segment := next((each for each in self._segments if each.number > number), None):
            number = segment.number
            for frame in segment.frames():
                yield segment, frame

    def close(self) -> None:
        for segment in self._segments:
            segment.close()
        self._segments.clear()

    def _append_frame(self, kind: bytes, index: bytes, body: bytes) -> None:
        active = self._active_segment
        if active is None or self.needs_new_segment:
            self._last_number = number = self._last_number + 1
            path = self._folder and self._folder / f"{number:010d}{SUFFIX}"
            active = self._active_segment = ArchiveSegment(number, path)
            self._segments.append(active)
        size = active.append(kind, index, body)
        self._size += size
        if kind == BATCH_FRAME:
            active.carried_bytes += size
            self._carried_bytes += size
        while self._size > self._max_bytes and len(self._segments) > 1:
            self._drop_oldest()

    def _drop_oldest(self) -> None:
        oldest = self._segments.pop(0)
        self._size -= oldest.size
        self._carried_bytes -= oldest.carried_bytes
        self._frames_to_compact = None
        oldest.delete()


def _events_to_carry(batch: AuditBatch) -> list[AuditEvent]:
    """A peg may be re-priced without end, so prices are carried only if they came with a report."""
    reported = {event.ref for event in batch.events if type(event) is OutboundReport}
    return select_events(
        batch.events, lambda event: event.ref in reported or not _is_recurring(event)
    )


def _is_recurring(event: AuditEvent) -> bool:
    return isinstance(event, PriceNote | DisplayNote) or (
        isinstance(event, TextNote) and event.topic in ("idle", "waiting", "passed")
    )
