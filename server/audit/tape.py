"""Cuts the shorthand into pages, and stores each once all that it tells of has left the delay."""

from collections import deque
from collections.abc import Iterator
from typing import Final

import structlog
from msgspec import Raw

from bumpex.config.fields import NS_PER_S
from bumpex.server.audit.archive import Archive
from bumpex.server.audit.draft import PAGE_JOTTINGS, Draft
from bumpex.server.audit.facts import ClockSetting, encode
from bumpex.server.audit.requotes import first_ns
from bumpex.server.audit.shorthand import Page, Slice
from bumpex.server.audit.witness import Witness
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import Lane
from bumpex.server.core.departure import Departure
from bumpex.server.core.dispatch import Dispatch
from bumpex.server.core.spare_time import SpareTime

STEP_JOTTINGS: Final = 96
STEP_NS: Final = 100_000
PATIENCE: Final = 4
"""Pages that may wait for spare time. Each one more adds a step to every slice of work."""
MAX_STEPS_A_SLICE: Final = 32
MAX_WAITING: Final = 2048
"""Pages in memory. Beyond that, one is stored without the times at which its messages left."""
LONGEST_QUEUE_NS: Final = NS_PER_S
"""How long past its delay a message may queue, and still have the PBBO of its arrival."""


class Tape:
    def __init__(
        self,
        witness: Witness,
        archive: Archive,
        clock: Clock,
        outbound: Lane,
        leg_ns: int,
        idle_tasks: SpareTime,
    ) -> None:
        self.witness = witness
        self.archive = archive
        self.run = clock.wall_ns()
        self._now_ns = clock.now_ns
        self._outbound = outbound
        self._leg_ns = leg_ns
        self._idle_tasks = idle_tasks
        self._ended = 0
        """How many of the witness's jottings belong to slices that have ended."""
        self._enough = PAGE_JOTTINGS
        """For a page. Once a second, any number is."""
        self._waiting: deque[Draft] = deque()
        self._max_waiting = MAX_WAITING
        self._in_hand: Iterator[None] | None = None
        self._opened = self._failing = False

    def open(self, keep: bool) -> None:
        """Only the first call counts."""
        if not self._opened:
            self._opened = True
            try:
                self.archive.open(keep)
            except OSError as error:
                self._warn(error)

    def end_slice(self, clock: ClockSetting, dispatch: Dispatch, departure: Departure) -> None:
        """Call once the slice's output is in the delay."""
        jottings = self.witness.draft.jottings
        if len(jottings) > self._ended:
            jottings.insert(self._ended, Slice(clock, dispatch, departure))
            self._ended, self.witness.symbol = len(jottings), None
        if self._ended >= self._enough:
            self._cut()
        if self._waiting:
            self._idle_tasks.want(self._step, STEP_NS)
            if (excess := len(self._waiting) - PATIENCE) > 0:
                self._hurry(min(excess, MAX_STEPS_A_SLICE))

    def beat(self) -> None:
        """Call once a second, and then end the slice."""
        if self._waiting and self._now_ns() - self._waiting[0].cut_ns > NS_PER_S // 2:
            self._hurry(MAX_STEPS_A_SLICE)
        self.witness.heard = None  # It was a heartbeat or the like, and is too old to be of use.
        if self._ended:
            self._enough = 1
        self._forget_requotes()

    def unstored(self) -> list[Draft]:
        """As they stand now, whatever is recorded or stored while they are read."""
        drafts = [Draft(each.number, each.jottings) for each in self._waiting]
        if self._ended:
            latest = self.witness.draft
            drafts.append(Draft(latest.number, latest.jottings[: self._ended]))
        return drafts

    def close(self) -> None:
        del self.witness.draft.jottings[self._ended :]
        if self._ended:
            self._cut()
        self._max_waiting = 0
        self._hurry(0)
        self.archive.close()

    def _cut(self) -> None:
        pieces, now_ns = self.witness.draft.in_pieces(), self._now_ns()
        for piece in pieces:
            piece.cut_ns = now_ns
        self._waiting.extend(pieces)
        self.witness.draft = Draft(pieces[-1].number + 1, [])
        self._ended, self._enough = 0, PAGE_JOTTINGS

    def _hurry(self, steps: int) -> None:
        while (steps > 0 or len(self._waiting) > self._max_waiting) and self._step():
            steps -= 1

    def _step(self) -> bool:
        if self._in_hand is None:
            if not self._is_ripe():
                return False
            self._in_hand = self._store(self._waiting[0])
        try:
            next(self._in_hand)
        except StopIteration:
            self._in_hand = None
        except OSError as error:
            self._in_hand = None
            self._warn(error)
        return True

    def _is_ripe(self) -> bool:
        waiting = self._waiting
        if len(waiting) > self._max_waiting:
            return True
        return len(waiting) > 0 and self._outbound.due_ns > waiting[0].cut_ns + self._leg_ns

    def _store(self, draft: Draft) -> Iterator[None]:
        """It stays among those that wait, where a search finds it, until it is in a file."""
        jottings, requotes, parts = draft.jottings, self.witness.requotes, []
        for start in range(0, len(jottings), STEP_JOTTINGS):
            parts.append(Raw(encode(jottings[start : start + STEP_JOTTINGS])))
            yield
        index = draft.encode_index()
        yield
        size = len(index) + sum(map(len, parts))
        while self.archive.needs_room(size) and len(self._waiting) <= self._max_waiting:
            yield from self.archive.make_room()
            yield
        if self._failing or self.archive.needs_a_file:
            requotes.begin_file()
        own, borrowed = requotes.to_file(jottings, draft.cut_ns)
        body = encode(Page(self.run, draft.number, parts, own, borrowed))
        yield
        self._waiting.popleft()
        self.archive.add_page(index, body)
        self._failing = False
        yield
        jottings = draft.jottings = []  # Freeing them takes a step, and the notes another.
        yield
        self._forget_requotes()

    def _forget_requotes(self) -> None:
        needed_ns = self._now_ns() - self._leg_ns - LONGEST_QUEUE_NS
        if self._waiting or self._ended:
            oldest = self._waiting[0] if self._waiting else self.witness.draft
            needed_ns = min(needed_ns, first_ns(oldest.jottings))
        self.witness.requotes.forget_before(needed_ns)

    def _warn(self, error: OSError) -> None:
        """Trading matters more than its history, so it goes on."""
        if not self._failing:
            structlog.get_logger().warning("history_not_stored", why=str(error))
        self._failing = True
