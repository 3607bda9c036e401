"""Cuts the facts into batches, and stores each once all that it tells of has left the delay."""

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import structlog

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.engine.publications import DayStarted
from bumpex.server.history.archive import Archive
from bumpex.server.history.facts import Batch, Fact, Heard, Moment
from bumpex.server.history.requotes import first_ns
from bumpex.server.history.witness import BATCH_FACTS, Witness

if TYPE_CHECKING:
    from bumpex.server.exchange.exchange import Exchange

log = structlog.get_logger()

FOLDER = "history"
MAX_WAITING = 2048
"""Batches in memory. Beyond that, one is stored without the times at which its messages left."""
LONGEST_QUEUE_NS = NS_PER_S
"""How long past its delay a message may queue, and still have the PBBO of its arrival."""


class _Cut(NamedTuple):
    number: int
    facts: list[Fact]
    ripe_ns: int


class Tape:
    """Its work is a chore, so that it runs between slices, once their output is in the delay."""

    def __init__(self, exchange: "Exchange") -> None:
        settings = exchange.settings
        self._board, self._clock, self._lane = (
            exchange.board,
            exchange.clock,
            exchange.delay.to_send,
        )
        self._leg_ns = settings.leg_us * NS_PER_US
        self.witness = Witness(exchange, self._plan)
        self.archive = Archive(
            settings.data_dir and settings.data_dir / FOLDER,
            settings.history.max_mb << 20,
            exchange.orders.registry.by_ref,
        )
        self.run = exchange.clock.wall_ns()
        self._waiting: deque[_Cut] = deque()
        self._cuts = 0
        self._planned = self._opened = self._failing = False
        exchange.board.kept.on_resume(lambda: self._open(keep=True))
        exchange.board.listen(DayStarted, lambda event: self._open(keep=False))

    def unstored(self) -> list[Batch]:
        cuts = [*self._waiting, _Cut(self._cuts, self.witness.facts, 0)]
        return [self._batch(cut) for cut in cuts if cut.facts]

    def beat(self) -> None:
        if self.witness.facts or self._waiting:
            self._plan()

    def close(self) -> None:
        self._cut()
        while self._waiting:
            self._store(self._waiting.popleft())
        self.archive.close()

    def _open(self, keep: bool) -> None:
        if not self._opened:
            self._opened = True
            try:
                self.archive.open(keep)
            except OSError as error:
                self._warn(error)

    def _plan(self, least_facts: int = 1) -> None:
        if not self._planned:
            self._planned = True
            self._board.chores.set(Tape, self._board.time_ns, self._work, least_facts)

    def _work(self, least_facts: int) -> None:
        self._planned = False
        if len(self.witness.facts) >= least_facts:
            self._cut()
        if self.archive.needs_room:
            try:
                self.archive.make_room()
            except OSError as error:
                self._warn(error)
        elif self._is_ripe():
            self._store(self._waiting.popleft())
        while len(self._waiting) > MAX_WAITING:
            self._store(self._waiting.popleft())
        needed_ns = self._clock.now_ns() - self._leg_ns - LONGEST_QUEUE_NS
        if self._waiting:
            needed_ns = min(needed_ns, first_ns(self._waiting[0].facts))
        self.witness.requotes.forget_before(needed_ns)
        if self.archive.needs_room or self._is_ripe():
            self._plan(BATCH_FACTS)

    def _is_ripe(self) -> bool:
        return bool(self._waiting) and self._lane.due_ns > self._waiting[0].ripe_ns

    def _cut(self) -> None:
        facts, self.witness.facts = self.witness.facts, []
        if any(fact.ref for fact in facts):
            ripe_ns = self._clock.now_ns() + self._leg_ns
            for piece in _pieces(facts):
                self._waiting.append(_Cut(self._cuts, piece, ripe_ns))
                self._cuts += 1

    def _batch(self, cut: _Cut) -> Batch:
        return Batch(self.run, cut.number, cut.facts, self.witness.requotes.near(cut.facts))

    def _store(self, cut: _Cut) -> None:
        try:
            self.archive.add(self._batch(cut))
            self._failing = False
        except OSError as error:
            self._warn(error)

    def _warn(self, error: OSError) -> None:
        """Trading matters more than its history, so it goes on."""
        if not self._failing:
            log.warning("history_not_stored", why=str(error))
        self._failing = True


def _pieces(facts: list[Fact]) -> Iterator[list[Fact]]:
    """One command, such as an auction, can make far more than a batch."""
    size = 2 * BATCH_FACTS
    markers: dict[type, Fact] = {}
    for start in range(0, len(facts), size):
        piece = facts[start : start + size]
        yield [*markers.values(), *piece]
        if start + size < len(facts):
            markers |= {type(fact): fact for fact in piece if isinstance(fact, Heard | Moment)}
