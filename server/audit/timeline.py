"""Gives each step of a story its market time and its PBBO, and puts the steps in order."""

import re
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.engine.prices import format_price
from bumpex.feeds import eastern
from bumpex.server.audit.facts import Anchor, Batch, Prices
from bumpex.server.audit.quoting import count_at, pbbo_at
from bumpex.server.audit.story import Pbbo, Step

_cited = re.compile(r"\(Rule ([0-9][^ ]*)\)$").search


@dataclass(slots=True)
class Mark:
    run: int
    now_ns: int
    order: int
    """Among those of one instant."""
    market_ns: int
    kind: str
    text: str
    rule: str | None
    pbbo: Prices | None
    projected: bool = False
    """Its market time comes from how the clock stood at another instant."""


class Timeline:
    def __init__(self, symbol: str) -> None:
        self.marks: list[Mark] = []
        self.position = 0
        """Counts the facts, so that a step can go in ahead of those that came after its cause."""
        self._symbol = symbol

    def add(
        self, batch: Batch, at: Anchor, kind: str, text: str, rule: str | None, pbbo: Prices | None
    ) -> Mark:
        market_ns = at.market_ns(at.now_ns)
        mark = Mark(batch.run, at.now_ns, self.position, market_ns, kind, text, rule, pbbo)
        self.marks.append(mark)
        return mark

    def add_near(
        self,
        batch: Batch,
        at: Anchor,
        now_ns: int,
        kind: str,
        text: str,
        rule: str | None,
        known: Prices | None,
        heard_after: int | None = None,
    ) -> Mark:
        """A step on the wire. An inbound one gives the requotes by the time that it was heard."""
        pbbo = None
        if batch.requotes is not None and known is not None:
            if heard_after is not None:
                count = min(count_at(batch.requotes, now_ns), heard_after)
            else:  # What is due to leave at an instant goes before that instant's work.
                count = max(count_at(batch.requotes, now_ns - 1), at.requotes)
            pbbo = pbbo_at(batch.requotes, self._symbol, known, at.requotes, count)
        mark = self.add(batch, at, kind, text, rule, pbbo)
        mark.now_ns, mark.market_ns, mark.projected = now_ns, at.market_ns(now_ns), True
        return mark

    def in_order(self) -> list[Mark]:
        """The clock may have been set during a leg, so a projected time yields to those by it."""
        marks = sorted(self.marks, key=attrgetter("run", "now_ns", "order"))
        next_read = None
        for mark in reversed(marks):
            if not mark.projected:
                next_read = mark
            elif next_read is not None and next_read.run == mark.run:
                mark.market_ns = min(mark.market_ns, next_read.market_ns)
        for early, late in pairwise(marks):
            if early.run == late.run:
                late.market_ns = max(early.market_ns, late.market_ns)
        return marks


def as_step(mark: Mark, first: Mark) -> Step:
    text, rule = mark.text, mark.rule
    if cited := _cited(text):
        rule = cited[1]
    elif rule is not None:
        text += f" (Rule {rule})"
    elapsed_us = (mark.now_ns - first.now_ns) / NS_PER_US if mark.run == first.run else None
    pbbo = mark.pbbo and Pbbo(*(None if each is None else format_price(each) for each in mark.pbbo))
    time = f"{eastern.clock(mark.market_ns):%H:%M:%S}.{mark.market_ns % NS_PER_S // NS_PER_US:06d}"
    return Step(time, elapsed_us, mark.kind, text, rule, pbbo)
