"""Works out from the changes in a PBBO what it was while a message was in the delay."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from bumpex.server.audit.events import (
    AuditEvent,
    CommandRun,
    InboundMessage,
    OutboundReport,
    PbboChange,
    PbboPrices,
    TimedEvent,
)

MAX_CHANGES_PER_BATCH = 1024

_time_key = attrgetter("now_ns")


def limit_changes(
    pbbo_changes: list[PbboChange] | None, events: list[AuditEvent]
) -> list[PbboChange] | None:
    return (
        changes_in_flight(pbbo_changes, events)
        if pbbo_changes and len(pbbo_changes) > MAX_CHANGES_PER_BATCH
        else pbbo_changes
    )


def changes_in_flight(
    pbbo_changes: list[PbboChange], events: list[AuditEvent]
) -> list[PbboChange] | None:
    """Returns the changes made while the events' messages were in flight. None if too many."""
    symbols = {event.symbol for event in events if isinstance(event, TimedEvent)}
    selected: list[PbboChange] = []
    scanned = 0
    for start_ns, end_ns in sorted(_in_flight_spans(events)):
        end = bisect_right(pbbo_changes, end_ns, scanned, key=_time_key)
        if end > scanned:
            start = bisect_left(pbbo_changes, start_ns, scanned, key=_time_key)
            selected += [
                each for each in pbbo_changes[start:end] if each.symbol in symbols or "" in symbols
            ]
            scanned = end
    return selected if len(selected) <= MAX_CHANGES_PER_BATCH else None


def _in_flight_spans(events: list[AuditEvent]) -> list[tuple[int, int]]:
    spans, read_ns = [], 0
    for event in events:
        if type(event) is InboundMessage:
            read_ns = event.read_ns
        elif type(event) is OutboundReport:
            start_ns = read_ns if event.is_response else event.now_ns
            spans.append((start_ns, max(event.now_ns, event.fix_times.sent_ns)))
        elif type(event) is CommandRun:
            feeds = event.feed_times
            spans.append((event.now_ns, feeds.proprietary_ns or feeds.sip_ns or event.now_ns))
    return spans


def pbbo_at(
    pbbo_changes: list[PbboChange], symbol: str, known: PbboPrices, since: int, count: int
) -> PbboPrices:
    """Returns the PBBO after `count` changes, given that it was `known` after `since` changes."""
    low, high = sorted((since, count))
    between = [each for each in pbbo_changes if low <= each.number < high and each.symbol == symbol]
    if not between:
        return known
    return between[-1].new if count > since else between[0].old


def change_count_at(pbbo_changes: list[PbboChange], time_ns: int) -> int:
    """Returns how many changes had been made by the end of an instant, as far as the list shows."""
    index = bisect_right(pbbo_changes, time_ns, key=_time_key)
    return pbbo_changes[index - 1].number + 1 if index else 0
