"""Cuts the shorthand into pages, and stores each once all that it tells of has left the delay."""

from collections import deque
from collections.abc import Iterator
from typing import Final

import structlog
from msgspec import Raw

from bumpex.config.fields import NS_PER_S
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import Lane
from bumpex.server.exchange.departure import Departure
from bumpex.server.exchange.dispatch import Dispatch
from bumpex.server.exchange.spare_time import SpareTime
from bumpex.server.history.archive import Archive
from bumpex.server.history.facts import ClockSetting, Index, encode
from bumpex.server.history.indexing import add_to
from bumpex.server.history.requotes import first_ns
from bumpex.server.history.shorthand import Instant, Jotting, Page, Slice
from bumpex.server.history.witness import Witness

PAGE_JOTTINGS: Final = 256
STEP_JOTTINGS: Final = 64
STEP_NS: Final = 40_000
PATIENCE: Final = 4
"""Pages that may wait for spare time. Each one more adds a step to every slice of work."""
MAX_STEPS_A_SLICE: Final = 8
MAX_WAITING: Final = 2048
"""Pages in memory. Beyond that, one is stored without the times at which its messages left."""
LONGEST_QUEUE_NS: Final = NS_PER_S
"""How long past its delay a message may queue, and still have the PBBO of its arrival."""


class Cut:
    """A page that is yet to be stored."""

    __slots__ = ("at_ns", "jottings", "number")

    def __init__(self, number: int, jottings: list[Jotting], at_ns: int) -> None:
        self.number = number
        self.jottings = jottings
        self.at_ns = at_ns


class Tape:
    def __init__(
        self,
        witness: Witness,
        archive: Archive,
        clock: Clock,
        outbound: Lane,
        leg_ns: int,
        spare_time: SpareTime,
    ) -> None:
        self.witness = witness
        self.archive = archive
        self.run = clock.wall_ns()
        self._now_ns = clock.now_ns
        self._outbound = outbound
        self._leg_ns = leg_ns
        self._spare_time = spare_time
        self._uncut: list[Jotting] = []
        self._waiting: deque[Cut] = deque()
        self._max_waiting = MAX_WAITING
        self._cuts = 0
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
        """Call before the slice's output enters the delay."""
        witness = self.witness
        if jottings := witness.jottings:
            if len(self._uncut) >= PAGE_JOTTINGS:
                self._cut()
            self._uncut.append(Slice(clock, dispatch, departure))
            self._uncut += jottings
            jottings.clear()
            witness.symbol = None
        if self._waiting:
            self._spare_time.want(self._step, STEP_NS)
            if (excess := len(self._waiting) - PATIENCE) > 0:
                self._hurry(min(excess, MAX_STEPS_A_SLICE))

    def beat(self) -> None:
        """Call once a second, and then end the slice."""
        if self._waiting and self._now_ns() - self._waiting[0].at_ns > NS_PER_S // 2:
            self._hurry(PATIENCE * MAX_STEPS_A_SLICE)
        self.witness.heard = None  # It was a heartbeat or the like, and is too old to be of use.
        self._cut()
        self._forget_requotes()

    def unstored(self) -> list[Cut]:
        cuts = [*self._waiting, Cut(self._cuts, self._uncut.copy(), 0)]
        return [cut for cut in cuts if cut.jottings]

    def close(self) -> None:
        self._max_waiting = 0
        self._cut()
        self._hurry(0)
        self.archive.close()

    def _cut(self) -> None:
        jottings, self._uncut = self._uncut, []
        for piece in _pieces(jottings):
            self._waiting.append(Cut(self._cuts, piece, self._now_ns()))
            self._cuts += 1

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
        return len(waiting) > 0 and self._outbound.due_ns > waiting[0].at_ns + self._leg_ns

    def _store(self, cut: Cut) -> Iterator[None]:
        """It stays among those that wait, where a search finds it, until it is in a file."""
        jottings, requotes = cut.jottings, self.witness.requotes
        index, parts = Index(set(), set(), set()), []
        for start in range(0, len(jottings), STEP_JOTTINGS):
            part = jottings[start : start + STEP_JOTTINGS]
            add_to(index, part)
            parts.append(Raw(encode(part)))
            yield
        raw_index = encode(index)
        size = len(raw_index) + sum(map(len, parts))
        while self.archive.needs_room(size) and len(self._waiting) <= self._max_waiting:
            yield from self.archive.make_room()
            yield
        if self._failing or self.archive.needs_a_file:
            requotes.begin_file()
        own, borrowed = requotes.to_file(jottings, cut.at_ns)
        body = encode(Page(self.run, cut.number, parts, own, borrowed))
        yield
        self._waiting.popleft()
        self.archive.add_page(raw_index, body)
        self._failing = False
        yield  # Freeing it takes a step too.
        self._forget_requotes()

    def _forget_requotes(self) -> None:
        needed_ns = self._now_ns() - self._leg_ns - LONGEST_QUEUE_NS
        if self._waiting:
            needed_ns = min(needed_ns, first_ns(self._waiting[0].jottings))
        self.witness.requotes.forget_before(needed_ns)

    def _warn(self, error: OSError) -> None:
        """Trading matters more than its history, so it goes on."""
        if not self._failing:
            structlog.get_logger().warning("history_not_stored", why=str(error))
        self._failing = True


def _pieces(jottings: list[Jotting]) -> list[list[Jotting]]:
    """One command, such as an auction, can make far more than a page.

    Each piece begins with a Slice and an Instant.
    """
    size = 2 * PAGE_JOTTINGS
    pieces = [jottings[:size]] if jottings else []
    for start in range(size, len(jottings), size):
        markers = {type(each): each for each in pieces[-1]}
        pieces.append([markers[Slice], markers[Instant], *jottings[start : start + size]])
    return pieces
