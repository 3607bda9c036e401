"""The history on disk, within a size. The oldest file goes first, but for the orders still open."""

from collections.abc import Collection, Iterator
from pathlib import Path

from bumpex.engine.notes import Displayed, Priced, Remark
from bumpex.server.audit.facts import Batch, Fact, Told, about, encode
from bumpex.server.audit.indexing import index_of
from bumpex.server.audit.quoting import within
from bumpex.server.audit.segment import BATCH, PAGE, Frame, Segment
from bumpex.server.audit.sliced import Sliced

SEGMENTS = 32
SUFFIX = ".facts"


class Archive:
    def __init__(self, folder: Path | None, max_bytes: int, open_refs: Collection[int]) -> None:
        self._folder = folder
        self._max_bytes = max_bytes
        self._segment_bytes = max_bytes // SEGMENTS
        self._open_refs = open_refs
        self._segments: list[Segment] = []
        self._head: Segment | None = None
        self._last_number = 0
        self._size = self._carried_bytes = 0
        self._retiring: Iterator[Frame] | None = None
        """What is left to go through of the oldest segment."""

    def open(self, keep: bool) -> None:
        """Takes up the files of an earlier run, or deletes them."""
        if self._folder is None:
            return
        self._folder.mkdir(exist_ok=True)
        for path in sorted(self._folder.glob("[0-9]" * 10 + SUFFIX)):
            if keep:
                self._last_number = int(path.stem)
                self._segments.append(Segment(self._last_number, path))
                self._size += self._segments[-1].size
            else:
                path.unlink()

    def needs_room(self, size: int) -> bool:
        """It starts early, because what is carried forward is written before the old file goes."""
        spare = self._max_bytes - self._size - size
        return len(self._segments) > 1 and spare < 3 * self._segment_bytes

    @property
    def needs_a_file(self) -> bool:
        """What is added next will begin one."""
        return self._head is None or self._head.size >= self._segment_bytes

    def add_page(self, index: bytes, body: bytes) -> None:
        self._add(PAGE, index, body)

    def make_room(self) -> Sliced[None]:
        """Carries one frame's open orders forward, or drops the oldest file."""
        oldest = self._segments[0]
        self._retiring = self._retiring or oldest.frames()
        frame = next(self._retiring, None)
        if frame is None:
            self._drop_oldest()
            return
        # Once half of the room is theirs, the orders that have rested longest keep it.
        if self._carried_bytes >= self._max_bytes * (3 if frame.kind == BATCH else 2) // 4:
            return
        named = frame.read_index().refs
        if not (refs := {ref for ref in named if ref in self._open_refs}):
            return
        yield
        if frame.kind == BATCH and refs == named and (body := oldest.body(frame)):
            self._add(BATCH, frame.raw_index, body)
            return
        if (batch := (yield from oldest.batch(frame, lambda fact: fact.ref in refs))) is None:
            return
        if facts := _worth_carrying(batch):
            yield
            requotes = batch.requotes and within(batch.requotes, facts)
            yield
            index = index_of(facts)
            yield
            carried = Batch(batch.run, batch.number, facts, requotes, carried=True)
            self._add(BATCH, encode(index), encode(carried))

    def frames(self) -> Iterator[tuple[Segment, Frame]]:
        """Oldest first, and up to date however slowly it is read."""
        number = 0
        while segment := next((each for each in self._segments if each.number > number), None):
            number = segment.number
            for frame in segment.frames():
                yield segment, frame

    def close(self) -> None:
        for segment in self._segments:
            segment.close()
        self._segments.clear()

    def _add(self, kind: bytes, index: bytes, body: bytes) -> None:
        head = self._head
        if head is None or self.needs_a_file:
            self._last_number = number = self._last_number + 1
            path = self._folder and self._folder / f"{number:010d}{SUFFIX}"
            head = self._head = Segment(number, path)
            self._segments.append(head)
        size = head.append(kind, index, body)
        self._size += size
        if kind == BATCH:
            head.carried_bytes += size
            self._carried_bytes += size
        while self._size > self._max_bytes and len(self._segments) > 1:
            self._drop_oldest()

    def _drop_oldest(self) -> None:
        oldest = self._segments.pop(0)
        self._size -= oldest.size
        self._carried_bytes -= oldest.carried_bytes
        self._retiring = None
        oldest.delete()


def _worth_carrying(batch: Batch) -> list[Fact]:
    """A peg may be re-priced without end, so prices are carried only if they came with a report."""
    reported = {fact.ref for fact in batch.facts if type(fact) is Told}
    return about(batch.facts, lambda fact: fact.ref in reported or not _recurs(fact))


def _recurs(fact: Fact) -> bool:
    return isinstance(fact, Priced | Displayed) or (
        isinstance(fact, Remark) and fact.topic in ("idle", "waiting", "passed")
    )
