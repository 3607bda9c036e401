"""Searches the archive and the pages in memory. A search yields often, to let trading go on."""

from collections.abc import Callable, Iterable, Set

from bumpex.engine.audit_notes import ReplenishNote
from bumpex.server.audit.compact_records import (
    AckRecord,
    AuditRecord,
    FullReportRecord,
    ReportRecord,
)
from bumpex.server.audit.events import (
    AuditBatch,
    AuditEvent,
    EventFilter,
    OrderIdIndex,
    OutboundReport,
    encode,
    select_events,
)
from bumpex.server.audit.page_writer import AuditPageWriter
from bumpex.server.audit.pbbo_lookup import limit_changes
from bumpex.server.audit.record_expansion import expand_records
from bumpex.server.core.incremental import Incremental

FRAMES_PER_YIELD = 8
MAX_MATCHES = 1000
MAX_SEARCH_KEYS = 100
"""Beyond this many orders, decoding each index is quicker than searching its bytes."""
FIRST_BATCHES = 100
LAST_BATCHES = 400


def find_refs(
    writer: AuditPageWriter, cl_ord_id: bytes | None, order_id: int | None, session: str | None
) -> Incremental[set[int]]:
    """Returns the refs of the newest orders that ever had either id."""
    refs: set[int] = set()

    def has_id(record: AuditRecord | AuditEvent) -> bool:
        if not isinstance(record, ReportRecord | OutboundReport):
            return isinstance(record, ReplenishNote) and record.order_id == order_id
        request_id = (
            record.request_id if isinstance(record, FullReportRecord | OutboundReport) else b""
        )
        matches = cl_ord_id in (record.cl_ord_id, request_id) or record.order_id == order_id
        return matches and session in (None, record.session)

    def collect(batch: AuditBatch) -> None:
        refs.update(event.ref for event in batch.events if event.ref)
        if len(refs) > MAX_MATCHES:
            refs.difference_update(sorted(refs)[: -MAX_MATCHES // 2])

    def index_matches(index: OrderIdIndex) -> bool:
        return cl_ord_id in index.cl_ord_ids or order_id in index.order_ids

    yield from _scan(
        writer, [each for each in (cl_ord_id, order_id) if each], index_matches, has_id, collect
    )
    return refs


def find_batches(
    writer: AuditPageWriter, refs: Iterable[int]
) -> Incremental[dict[int, list[AuditBatch | None]]]:
    """Returns each order's events in batches, oldest first. None marks batches left out."""
    found: dict[int, dict[tuple[int, int], AuditBatch]] = {ref: {} for ref in refs}
    shortened: set[int] = set()

    def collect(batch: AuditBatch) -> None:
        for ref in found.keys() & {event.ref for event in batch.events}:
            events = select_events(batch.events, lambda event: event.ref == ref)  # noqa: B023 (used at once)
            order_batch = AuditBatch(
                batch.run_id, batch.number, events, batch.pbbo_changes, batch.carried_forward
            )
            batches = found[ref]
            batches.setdefault((batch.run_id, batch.number), order_batch)
            if len(batches) > FIRST_BATCHES + LAST_BATCHES:
                shortened.add(ref)
                for key in sorted(batches)[FIRST_BATCHES : -LAST_BATCHES // 2]:
                    del batches[key]

    def index_matches(index: OrderIdIndex) -> bool:
        return not index.refs.isdisjoint(found)

    yield from _scan(
        writer, list(found), index_matches, lambda record: record.ref in found, collect
    )
    result: dict[int, list[AuditBatch | None]] = {}
    for ref, batches in found.items():
        result[ref] = [batches[key] for key in sorted(batches)]
        if ref in shortened:
            result[ref].insert(FIRST_BATCHES, None)
    return result


def find_entry_times(writer: AuditPageWriter, refs: Set[int]) -> Incremental[dict[int, int]]:
    """The market time at which each order was accepted or rejected, if the history has it."""
    times: dict[int, int] = {}

    def is_first_report(record: AuditRecord | AuditEvent) -> bool:
        if isinstance(record, FullReportRecord | OutboundReport):
            return record.report_type in ("accepted", "rejected") and record.ref in refs
        return isinstance(record, AckRecord) and record.ref in refs

    def collect(batch: AuditBatch) -> None:
        for event in batch.events:
            if isinstance(event, OutboundReport):
                times.setdefault(event.ref, event.market_ns(event.now_ns))

    keys = refs if len(refs) <= MAX_SEARCH_KEYS else None
    yield from _scan(
        writer, keys, lambda index: not refs.isdisjoint(index.refs), is_first_report, collect
    )
    return times


def _scan(
    writer: AuditPageWriter,
    keys: Iterable[object] | None,
    index_matches: Callable[[OrderIdIndex], bool],
    wanted: EventFilter,
    on_batch: Callable[[AuditBatch], None],
) -> Incremental[None]:
    """Passes on each batch that may match. With `keys`, only indexes that hold one are read."""
    patterns = [b""] if keys is None else [encode(key) for key in keys]
    for count, (segment, frame) in enumerate(writer.archive.frames(), 1):
        if any(map(frame.raw_index.__contains__, patterns)) and index_matches(frame.read_index()):
            if batch := (yield from segment.read_batch(frame, wanted)):
                on_batch(batch)
            yield
        elif not count % FRAMES_PER_YIELD:
            yield
    for page in writer.unstored_pages():
        if events := (yield from expand_records(page.read_chunks(), wanted)):
            pbbo_changes = writer.recorder.pbbo_changes.since(page.earliest_ns)
            on_batch(
                AuditBatch(writer.run_id, page.number, events, limit_changes(pbbo_changes, events))
            )
