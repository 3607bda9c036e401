"""Cuts the audit records into pages, and stores each once its messages have left the delay.

A full page is sealed and queued. It waits there because the send times that its records refer to
are filled in only as the messages leave. It is then written in short steps, in idle time if there
is any, and otherwise at the end of each run-loop slice.
"""

from collections import deque
from collections.abc import Iterator
from typing import Final

import structlog
from msgspec import Raw

from bumpex.config.field_types import NS_PER_S
from bumpex.server.audit.archive import AuditArchive
from bumpex.server.audit.compact_records import AuditPage, SliceRecord
from bumpex.server.audit.events import ClockAnchor, encode
from bumpex.server.audit.pbbo_changes import earliest_ns
from bumpex.server.audit.pending_page import RECORDS_PER_PAGE, PendingPage
from bumpex.server.audit.recorder import AuditRecorder
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayQueue
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.core.send_times import FeedSendTimes, FixSendTimes

RECORDS_PER_STEP: Final = 96
STEP_NS: Final = 100_000
MAX_IDLE_BACKLOG_PAGES: Final = 4
"""How many pages may wait for idle time. Each further page forces one step after every slice."""
MAX_STEPS_PER_SLICE: Final = 32
MAX_QUEUED_PAGES: Final = 2048
"""Beyond this many pages in memory, the oldest is stored without waiting for its send times."""
MAX_QUEUE_NS: Final = NS_PER_S
"""How long a message may queue beyond its delay, and still have its PBBO on arrival recorded."""


class AuditPageWriter:
    def __init__(
        self,
        recorder: AuditRecorder,
        archive: AuditArchive,
        clock: RealTimeClock,
        outbound: DelayQueue,
        leg_ns: int,
        idle_tasks: IdleTasks,
    ) -> None:
        self.recorder = recorder
        self.archive = archive
        self.run_id = clock.wall_ns()
        self._now_ns = clock.now_ns
        self._outbound = outbound
        self._leg_ns = leg_ns
        self._idle_tasks = idle_tasks
        self._finished_records = 0
        """How many records of the current page belong to slices that have ended."""
        self._seal_threshold = RECORDS_PER_PAGE
        """How many records seal a page. Each second it drops to 1, to store a part-filled page."""
        self._queue: deque[PendingPage] = deque()
        self._max_queued = MAX_QUEUED_PAGES
        self._current_write: Iterator[None] | None = None
        self._opened = self._failing = False

    def open(self, keep: bool) -> None:
        """Opens the archive, keeping or deleting earlier files. Later calls do nothing."""
        if not self._opened:
            self._opened = True
            try:
                self.archive.open(keep)
            except OSError as error:
                self._warn(error)

    def end_slice(
        self, clock: ClockAnchor, fix_times: FixSendTimes, feed_times: FeedSendTimes
    ) -> None:
        """Call once the slice's output is in the delay."""
        records = self.recorder.page.records
        if len(records) > self._finished_records:
            records.insert(self._finished_records, SliceRecord(clock, fix_times, feed_times))
            self._finished_records, self.recorder.timestamp_symbol = len(records), None
        if self._finished_records >= self._seal_threshold:
            self._seal_page()
        if self._queue:
            self._idle_tasks.add(self._step, STEP_NS)
            if (excess := len(self._queue) - MAX_IDLE_BACKLOG_PAGES) > 0:
                self._force_steps(min(excess, MAX_STEPS_PER_SLICE))

    def on_second(self) -> None:
        """Call once a second, and then end the slice."""
        if self._queue and self._now_ns() - self._queue[0].sealed_ns > NS_PER_S // 2:
            self._force_steps(MAX_STEPS_PER_SLICE)
        # An inbound message that led to no record, such as a heartbeat, is too old to be of use.
        self.recorder.inbound = None
        if self._finished_records:
            self._seal_threshold = 1
        self._trim_pbbo_changes()

    def unstored_pages(self) -> list[PendingPage]:
        """Returns a snapshot of the pages in memory, safe to read while the writer goes on."""
        pages = [PendingPage(each.number, each.records) for each in self._queue]
        if self._finished_records:
            latest = self.recorder.page
            pages.append(PendingPage(latest.number, latest.records[: self._finished_records]))
        return pages

    def close(self) -> None:
        del self.recorder.page.records[self._finished_records :]
        if self._finished_records:
            self._seal_page()
        self._max_queued = 0
        self._force_steps(0)
        self.archive.close()

    def _seal_page(self) -> None:
        pieces, now_ns = self.recorder.page.split(), self._now_ns()
        for piece in pieces:
            piece.sealed_ns = now_ns
        self._queue.extend(pieces)
        self.recorder.page = PendingPage(pieces[-1].number + 1, [])
        self._finished_records, self._seal_threshold = 0, RECORDS_PER_PAGE

    def _force_steps(self, steps: int) -> None:
        while (steps > 0 or len(self._queue) > self._max_queued) and self._step():
            steps -= 1

    def _step(self) -> bool:
        if self._current_write is None:
            if not self._can_write_next():
                return False
            self._current_write = self._write_page(self._queue[0])
        try:
            next(self._current_write)
        except StopIteration:
            self._current_write = None
        except OSError as error:
            self._current_write = None
            self._warn(error)
        return True

    def _can_write_next(self) -> bool:
        queue = self._queue
        if len(queue) > self._max_queued:
            return True
        return len(queue) > 0 and self._outbound.due_ns > queue[0].sealed_ns + self._leg_ns

    def _write_page(self, page: PendingPage) -> Iterator[None]:
        """Stores a page in steps. It stays queued, where searches find it, until it is on disk."""
        records, pbbo_changes, chunks = page.records, self.recorder.pbbo_changes, []
        for start in range(0, len(records), RECORDS_PER_STEP):
            chunks.append(Raw(encode(records[start : start + RECORDS_PER_STEP])))
            yield
        index = page.encode_index()
        yield
        size = len(index) + sum(map(len, chunks))
        while self.archive.needs_compaction(size) and len(self._queue) <= self._max_queued:
            yield from self.archive.compact_step()
            yield
        if self._failing or self.archive.needs_new_segment:
            pbbo_changes.start_segment()
        changes, shared_range = pbbo_changes.take_for_page(records, page.sealed_ns)
        body = encode(AuditPage(self.run_id, page.number, chunks, changes, shared_range))
        yield
        self._queue.popleft()
        self.archive.add_page(index, body)
        self._failing = False
        yield
        # Freeing the records takes one step, and freeing the page's notes takes another.
        records = page.records = []
        yield
        self._trim_pbbo_changes()

    def _trim_pbbo_changes(self) -> None:
        needed_ns = self._now_ns() - self._leg_ns - MAX_QUEUE_NS
        if self._queue or self._finished_records:
            oldest = self._queue[0] if self._queue else self.recorder.page
            needed_ns = min(needed_ns, earliest_ns(oldest.records))
        self.recorder.pbbo_changes.trim_before(needed_ns)

    def _warn(self, error: OSError) -> None:
        """Logs the first of a run of storage errors. Trading goes on without its audit trail."""
        if not self._failing:
            structlog.get_logger().warning("history_not_stored", why=str(error))
        self._failing = True
