"""Gives each step of an audit trail its market time and PBBO, and puts the steps in order."""

import re
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.engine.prices import format_price
from bumpex.feeds import eastern
from bumpex.server.audit.events import AuditBatch, PbboPrices, TimedEvent
from bumpex.server.audit.pbbo_lookup import change_count_at, pbbo_at
from bumpex.server.audit.trail import Pbbo, Step

_find_rule_citation = re.compile(r"\(Rule ([0-9][^ ]*)\)$").search


@dataclass(slots=True)
class TimelineEntry:
    run_id: int
    now_ns: int
    position: int
    """Breaks ties between entries that have the same time."""
    market_ns: int
    kind: str
    text: str
    rule: str | None
    pbbo: PbboPrices | None
    projected: bool = False
    """True if the market time is extrapolated from the clock's anchor at another instant."""


class AuditTimeline:
    def __init__(self, symbol: str) -> None:
        self.entries: list[TimelineEntry] = []
        self.position = 0
        """Counts the events, so that a step added later can take the position of its cause."""
        self._symbol = symbol

    def add(
        self,
        batch: AuditBatch,
        event: TimedEvent,
        kind: str,
        text: str,
        rule: str | None,
        pbbo: PbboPrices | None,
    ) -> TimelineEntry:
        market_ns = event.market_ns(event.now_ns)
        entry = TimelineEntry(
            batch.run_id, event.now_ns, self.position, market_ns, kind, text, rule, pbbo
        )
        self.entries.append(entry)
        return entry

    def add_projected(
        self,
        batch: AuditBatch,
        event: TimedEvent,
        now_ns: int,
        kind: str,
        text: str,
        rule: str | None,
        known_pbbo: PbboPrices | None,
        inbound_change_count: int | None = None,
    ) -> TimelineEntry:
        """Adds a step at another time than the event's, such as when a message was sent.

        For an inbound message, give the count of PBBO changes when it left the delay.
        """
        pbbo = None
        if batch.pbbo_changes is not None and known_pbbo is not None:
            if inbound_change_count is not None:
                count = min(change_count_at(batch.pbbo_changes, now_ns), inbound_change_count)
            else:  # Output that is due at an instant leaves before that instant's PBBO changes.
                count = max(
                    change_count_at(batch.pbbo_changes, now_ns - 1), event.pbbo_change_count
                )
            pbbo = pbbo_at(
                batch.pbbo_changes, self._symbol, known_pbbo, event.pbbo_change_count, count
            )
        entry = self.add(batch, event, kind, text, rule, pbbo)
        entry.now_ns, entry.market_ns, entry.projected = now_ns, event.market_ns(now_ns), True
        return entry

    def sorted_entries(self) -> list[TimelineEntry]:
        """Sorts the entries by real time, and keeps their market times from running backward.

        The market clock may have been set while a message was in the delay, so a projected time
        gives way to the recorded times around it.
        """
        entries = sorted(self.entries, key=attrgetter("run_id", "now_ns", "position"))
        next_recorded = None
        for entry in reversed(entries):
            if not entry.projected:
                next_recorded = entry
            elif next_recorded is not None and next_recorded.run_id == entry.run_id:
                entry.market_ns = min(entry.market_ns, next_recorded.market_ns)
        for early, late in pairwise(entries):
            if early.run_id == late.run_id:
                late.market_ns = max(early.market_ns, late.market_ns)
        return entries


def to_step(entry: TimelineEntry, first: TimelineEntry) -> Step:
    text, rule = entry.text, entry.rule
    if cited := _find_rule_citation(text):
        rule = cited[1]
    elif rule is not None:
        text += f" (Rule {rule})"
    elapsed_us = (entry.now_ns - first.now_ns) / NS_PER_US if entry.run_id == first.run_id else None
    pbbo = entry.pbbo and Pbbo(
        *(None if each is None else format_price(each) for each in entry.pbbo)
    )
    micros = entry.market_ns % NS_PER_S // NS_PER_US
    time = f"{eastern.to_datetime(entry.market_ns):%H:%M:%S}.{micros:06d}"
    return Step(time, elapsed_us, entry.kind, text, rule, pbbo)
