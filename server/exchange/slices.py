"""Runs what is due, a bounded slice at a time, and ends each slice by storing and then sending."""

from collections.abc import Callable
from typing import Final, Protocol

from bumpex.config.fields import NS_PER_S
from bumpex.engine.commands import Command
from bumpex.engine.reports import Event
from bumpex.server.audit.tape import Tape
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.clocks import Clock, MarketClock
from bumpex.server.core.delay import NEVER, DelayLine
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.spare_time import SpareTime
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.exchange.market_data import MarketData
from bumpex.server.journal.journal import Journal

CATCHING_UP_NS: Final = 400_000
LONGEST_SLICE_NS: Final = 4_000_000
"""A client's overdue reads join one slice, since ending one costs as much as an order or two. They
do so for as long as the first of them has been kept waiting, within these bounds."""


class Crowd(Protocol):
    """The simulated members, who act on real time."""

    @property
    def due_ns(self) -> int: ...

    def run(self, now_ns: int) -> None: ...


class Slices:
    def __init__(
        self,
        bus: EventBus,
        scheduler: Agenda,
        low_priority_timers: Agenda,
        idle_tasks: SpareTime,
        delay: DelayLine,
        clock: Clock,
        market_clock: MarketClock,
        fix: FixGateway,
        market_data: MarketData,
        crowd: Crowd,
        journal: Journal | None,
        tape: Tape | None,
        each_second: Callable[[], None],
    ) -> None:
        self.delay = delay
        self.stopped = False
        """Then only what is in the delay goes on."""
        self._bus = bus
        self._scheduler = scheduler
        self._low_priority_timers = low_priority_timers
        self._idle_tasks = idle_tasks
        self._now_ns: Callable[[], int] = clock.now_ns
        self._market_clock = market_clock
        self._fix = fix
        self._market_data = market_data
        self.crowd = crowd
        self._journal = journal
        self._tape = tape
        self._each_second = each_second
        self._next_beat_ns = clock.now_ns() + NS_PER_S
        bus.command_observers.append(self._give_way)

    @property
    def next_timer_ns(self) -> int:
        """When there is next something to do that needs no great precision."""
        if self._idle_tasks.jobs and self.delay.due_ns == NEVER and not self.stopped:
            return 0
        return self._timer_ns()

    @property
    def next_event_ns(self) -> int | None:
        """The market time of the first timer on either scheduler."""
        return self._next_scheduler().next_ns

    def run(self) -> None:
        delay, now_ns = self.delay, self._now_ns()
        if now_ns >= delay.to_send.due_ns:
            delay.to_send.release_due()
            if now_ns < delay.to_work.due_ns:
                return
        if now_ns >= delay.to_work.due_ns:
            self._work(now_ns)
        elif now_ns >= self._timer_ns():
            self._run_timer(now_ns)
        elif self._idle_tasks.jobs:
            self._idle_tasks.use(delay.due_ns - now_ns)

    def run_event(self, run_next: Callable[[], None]) -> None:
        self._bus.time_ns = self._market_clock.now_ns()
        run_next()
        self.end()

    def run_next_event(self) -> None:
        """Runs the timer that `next_event_ns` is the time of, as a slice of its own."""
        self.run_event(self._next_scheduler().run_next)

    def catch_up(self) -> None:
        """Runs the market's events up to the present."""
        scheduler = self._scheduler
        self._bus.time_ns = now_ns = self._market_clock.now_ns()
        while scheduler.next_ns is not None and scheduler.next_ns <= now_ns:
            self.run_event(scheduler.run_next)

    def end(self, store_clock: bool = False) -> None:
        """Each outbound leg starts when its message is ready, so no work hides in the wait."""
        if self._journal is not None:
            self._journal.commit(store_clock)
        dispatch, departure = self._fix.dispatch, self._market_data.departure
        self._fix.flush()
        self.delay.to_send.release_due()
        self._market_data.flush()
        if self._tape is not None:
            self._tape.end_slice(self._market_clock.setting, dispatch, departure)

    def _work(self, start_ns: int) -> None:
        lane, outbound = self.delay.to_work, self.delay.to_send
        self._bus.time_ns = self._market_clock.now_ns()
        if self._event_is_due():
            self._run_events(start_ns)
            return
        late_ns = start_ns - lane.due_ns
        while lane.release_one():
            outbound.release_due()
            if (
                not lane.has_more_of_the_same(start_ns)
                or self._now_ns() - start_ns > min(max(late_ns, CATCHING_UP_NS), LONGEST_SLICE_NS)
                or self._event_is_due()
            ):
                break
        self.end()
        outbound.release_due()
        # Under load the delay line always has work, and the timers must not starve.
        if (now_ns := self._now_ns()) >= self._timer_ns():
            self._run_timer(now_ns)

    def _run_events(self, start_ns: int) -> None:
        """One instant may have the same event for thousands of symbols, and orders wait for all."""
        scheduler = self._scheduler
        scheduler.run_next()
        while (
            scheduler.has_more_of_the_same(self._bus.time_ns)
            and self._now_ns() < start_ns + CATCHING_UP_NS
        ):
            self.delay.to_send.release_due()
            scheduler.run_next()
        self.end()

    def _next_scheduler(self) -> Agenda:
        """Returns the scheduler whose timer comes first. A low-priority timer loses a tie."""
        event_ns, low_priority_ns = self._scheduler.next_ns, self._low_priority_timers.next_ns
        if low_priority_ns is None or (event_ns is not None and event_ns <= low_priority_ns):
            return self._scheduler
        return self._low_priority_timers

    def _event_is_due(self) -> bool:
        """The market's own events come before an order of the same instant."""
        event_ns: int | None = self._scheduler.next_ns
        return event_ns is not None and event_ns <= self._bus.time_ns

    def _give_way(self, command: Command, events: list[Event]) -> None:
        """What earlier slices left in the delay does not wait for the end of this one."""
        self.delay.to_send.release_due()

    def _timer_ns(self) -> int:
        if self.stopped:
            return NEVER
        wake_ns, session_ns = self._next_beat_ns, self._fix.acceptor.next_wake_ns
        if session_ns is not None and session_ns < wake_ns:
            wake_ns = session_ns
        if (crowd_ns := self.crowd.due_ns) < wake_ns:
            wake_ns = crowd_ns
        if (event_ns := self._next_scheduler().next_ns) is not None:
            real_ns = self._market_clock.real_time_of(event_ns)
            if real_ns is not None and real_ns < wake_ns:
                wake_ns = real_ns
        return wake_ns

    def _run_timer(self, now_ns: int) -> None:
        self._bus.time_ns = self._market_clock.now_ns()
        scheduler = self._next_scheduler()
        event_ns = scheduler.next_ns
        if event_ns is not None and event_ns <= self._bus.time_ns:
            if scheduler is self._scheduler:
                self._run_events(now_ns)
            else:  # Under load, one chore follows each slice of work.
                self.run_event(scheduler.run_next)
        if beating := now_ns >= self._next_beat_ns:
            self._next_beat_ns = now_ns + NS_PER_S
            self._each_second()
        if now_ns >= self.crowd.due_ns:
            self.crowd.run(now_ns)
        self._fix.tick()
        self.end(store_clock=beating)
