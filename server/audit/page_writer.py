"""Cuts the audit records into pages, and stores each once its messages have left the delay.

A full page is sealed and queued. It waits there because the send times that its records refer to
are filled in only as the messages leave. It is then written in short steps, in idle time if there
is any, and otherwise at the end of each run-loop slice.
"""

from collections import deque
from collections.abc import Iterator
from typing import Final, cast

import structlog
from msgspec import Raw

from bumpex.config.field_types import NS_PER_S
from bumpex.server.audit.archive import AuditArchive
from bumpex.server.audit.compact_records import AuditPage, AuditRecord, SliceRecord, TimestampRecord
from bumpex.server.audit.events import ClockAnchor, encode
from bumpex.server.audit.pending_page import RECORDS_PER_PAGE, PendingPage
from bumpex.server.audit.recorder import AuditRecorder
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.core.send_times import FeedSendTimes, FixSendTimes

MAX_SLICE_RECORDS: Final = 4 * RECORDS_PER_PAGE
"""A longer slice, such as an auction's, is spread over several pages."""
STEP_NS: Final = 40_000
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
        delay: DelayLine,
        leg_ns: int,
        idle_tasks: IdleTasks,
    ) -> None:
        self.recorder = recorder
        self.archive = archive
        self.run_id = clock.wall_ns()
        self._now_ns = clock.now_ns
        self._timeline = delay.timeline
        self._outbound = delay.send_queue
        self._leg_ns = leg_ns
        self._idle_tasks = idle_tasks
        self._seal_threshold = RECORDS_PER_PAGE
        """How many records seal a page. Each second it drops to 1, to store a part-filled page."""
        self._queue: deque[PendingPage] = deque()
        self._max_queued = MAX_QUEUED_PAGES
        self._started_until_ns = self._sent_by_ns = 0
        """All output that was ready by the first of these times is due by the second."""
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
        page = self.recorder.page
        if page.records:
            self.recorder.timestamp_symbol = None
            slice_record = SliceRecord(clock, fix_times, feed_times)
            if len(page.records) <= MAX_SLICE_RECORDS:
                page.end_slice(slice_record)
            else:
                self._add_long_slice(slice_record, page.take_records())
        if self.recorder.page.record_count >= self._seal_threshold:
            self._seal_page()
        if self._queue:
            self._idle_tasks.add(self._step, STEP_NS)
            if (excess := len(self._queue) - MAX_IDLE_BACKLOG_PAGES) > 0:
                self._force_steps(min(excess, MAX_STEPS_PER_SLICE))

    def on_second(self) -> None:
        """Call once a second, and then end the slice."""
        if self._queue and self._now_ns() - self._queue[0].ready_ns > NS_PER_S // 2:
            self._force_steps(MAX_STEPS_PER_SLICE)
        # An inbound message that led to no record, such as a heartbeat, is too old to be of use.
        self.recorder.inbound = None
        if self.recorder.page.record_count:
            self._seal_threshold = 1
        self._trim_pbbo_changes()

    def unstored_pages(self) -> list[PendingPage]:
        latest = self.recorder.page
        return [*self._queue, latest] if latest.record_count else [*self._queue]

    def close(self) -> None:
        self.recorder.page.take_records()
        if self.recorder.page.record_count:
            self._seal_page()
        self._max_queued = 0
        self._force_steps(0)
        self.archive.close()

    def _add_long_slice(self, slice_record: SliceRecord, records: list[AuditRecord]) -> None:
        size = 2 * RECORDS_PER_PAGE
        piece: list[AuditRecord] = []
        for start in range(0, len(records), size):
            piece = [each for each in piece if type(each) is TimestampRecord]
            piece = piece[-1:] + records[start : start + size]
            self.recorder.page.add_slice(slice_record, piece.copy())
            self._seal_page()

    def _seal_page(self) -> None:
        page = self.recorder.page
        page.ready_ns = max(self._timeline.ready_ns(), self._now_ns())
        self._queue.append(page)
        self.recorder.page = PendingPage(page.number + 1)
        self._seal_threshold = RECORDS_PER_PAGE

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
        return len(queue) > 0 and self._has_output_left(queue[0].ready_ns)

    def _has_output_left(self, ready_ns: int) -> bool:
        """The feeds' leg starts only once the SIP's data has gone, which may have been late."""
        due_ns = self._outbound.due_ns
        if ready_ns > self._started_until_ns:
            if due_ns <= ready_ns:
                return False
            now_ns = max(self._now_ns(), ready_ns)
            self._started_until_ns = min(now_ns, due_ns - 1)
            self._sent_by_ns = now_ns + self._leg_ns
        return due_ns > self._sent_by_ns

    def _write_page(self, page: PendingPage) -> Iterator[None]:
        """Stores a page in steps. It stays queued, where searches find it, until it is on disk."""
        pbbo_changes, index = self.recorder.pbbo_changes, page.encode_index()
        yield
        size = len(index) + sum(map(len, page.chunks))
        while self.archive.needs_compaction(size) and len(self._queue) <= self._max_queued:
            yield from self.archive.compact_step()
            yield
        if self._failing or self.archive.needs_new_segment:
            pbbo_changes.start_segment()
        changes, shared_range = pbbo_changes.take_for_page(page)
        chunks = cast(list[Raw], page.chunks)
        body = encode(AuditPage(self.run_id, page.number, chunks, changes, shared_range))
        yield
        self._queue.popleft()
        self.archive.add_page(index, body)
        self._failing = False
        yield
        self._trim_pbbo_changes()

    def _trim_pbbo_changes(self) -> None:
        needed_ns = self._now_ns() - self._leg_ns - MAX_QUEUE_NS
        oldest = self._queue[0] if self._queue else self.recorder.page
        if oldest.record_count:
            needed_ns = min(needed_ns, oldest.earliest_ns)
        self.recorder.pbbo_changes.trim_before(needed_ns)

    def _warn(self, error: OSError) -> None:
        """Logs the first of a run of storage errors. Trading goes on without its audit trail."""
        if not self._failing:
            structlog.get_logger().warning("history_not_stored", why=str(error))
        self._failing = True
