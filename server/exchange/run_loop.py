"""The run loop: decides what the exchange does next, and does it one bounded slice at a time.

The driver calls `run` whenever something is due. Each call first sends the output whose delay has
ended, and then handles the input whose delay has ended. If there is neither, it runs the timers
that are due, or failing that one step of an idle task. A scheduled event, such as the open, goes
before input of the same market time. Other timers get a turn after each slice of input, so load
cannot starve them.

A slice begins by setting the timeline and the bus's market time to when its work was due. So work
that is done late is done in the same order, and with the same timestamps, as if it were on time.

Output is only buffered while a slice runs. `end_slice` commits the slice's changes to the journal,
and only then flushes the FIX messages and the market data. So nothing leaves before it is stored.
"""

from collections.abc import Callable
from typing import Final, Protocol

from bumpex.config.field_types import NS_PER_S
from bumpex.engine.commands import Command
from bumpex.engine.order_events import EngineEvent
from bumpex.server.audit.page_writer import AuditPageWriter
from bumpex.server.core.clocks import MarketClock, RealTimeClock
from bumpex.server.core.delay_line import NEVER, DelayLine
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.exchange.fix_services import FixServices
from bumpex.server.exchange.market_data import MarketData
from bumpex.server.journal.journal import Journal

BASE_SLICE_NS: Final = 400_000
MAX_SLICE_NS: Final = 4_000_000
"""Ending a slice costs as much as an order or two, so one client's overdue input is batched.
The slice may run for as long as its first input was late, within these two bounds."""


class RealTimeAgents(Protocol):
    """The simulated members, who act on real time."""

    @property
    def due_ns(self) -> int: ...

    def run_turn(self, now_ns: int) -> None: ...


class RunLoop:
    def __init__(
        self,
        bus: EventBus,
        scheduler: Scheduler,
        low_priority_timers: Scheduler,
        idle_tasks: IdleTasks,
        delay: DelayLine,
        clock: RealTimeClock,
        market_clock: MarketClock,
        fix: FixGateway,
        market_data: MarketData,
        fix_services: FixServices,
        agents: RealTimeAgents,
        journal: Journal | None,
        audit_writer: AuditPageWriter | None,
        on_second: Callable[[], None],
    ) -> None:
        self.delay = delay
        self.stopped = False
        """True once shutdown begins: timers stop, and messages in the delay still drain."""
        self._timeline = delay.timeline
        self._bus = bus
        self._scheduler = scheduler
        self._low_priority_timers = low_priority_timers
        self._idle_tasks = idle_tasks
        self._now_ns: Callable[[], int] = clock.now_ns
        self._market_clock = market_clock
        self._fix = fix
        self._market_data = market_data
        self._fix_services = fix_services
        self.agents = agents
        self._journal = journal
        self._audit_writer = audit_writer
        self._on_second = on_second
        self._next_second_ns = clock.now_ns() + NS_PER_S
        self.held_at_ns = NEVER
        """The arrival of an outside action that is still being parsed. Later work waits."""
        self.action_ns = NEVER
        """The arrival of the outside action in hand, if that was earlier than now."""
        bus.command_observers.append(self._release_outbound)

    @property
    def next_timer_ns(self) -> int:
        """The real time of the next timer or idle step. Unlike a release, it need not be exact."""
        if self._idle_tasks.pending and self.delay.due_ns == NEVER and not self.stopped:
            return 0
        return self._earliest_timer_ns()

    @property
    def next_event_ns(self) -> int | None:
        """The market time of the first timer on either scheduler."""
        return self._next_scheduler().next_ns

    def run(self) -> None:
        delay, now_ns = self.delay, self._now_ns()
        if now_ns >= delay.send_queue.due_ns:
            delay.send_queue.release_due()
            if now_ns < delay.work_queue.due_ns:
                return
        if now_ns >= delay.work_queue.due_ns:
            if delay.work_queue.due_ns <= self.held_at_ns:
                self._run_work_queue(now_ns)
        elif self.held_at_ns != NEVER:
            return
        elif now_ns >= self._earliest_timer_ns():
            self._run_timers(now_ns)
        elif self._idle_tasks.pending:
            self._idle_tasks.run_one(delay.due_ns - now_ns)

    def begin_slice(self, at_ns: int) -> None:
        self._bus.time_ns = self._market_clock.time_at(self._timeline.begin_slice(at_ns))

    def run_next_event(self) -> None:
        """Runs the first timer on either scheduler now, as a slice of its own."""
        self.begin_slice(self._now_ns())
        self._next_scheduler().run_next()
        self.end_slice()

    def catch_up(self) -> int:
        """Handles the input that was due before an outside action, and returns when that is."""
        at_ns, delay = min(self._now_ns(), self.action_ns), self.delay
        while delay.due_ns < at_ns:
            delay.send_queue.release_due()
            if delay.work_queue.due_ns < at_ns:
                self._run_input(self._now_ns(), at_ns - 1)
        return at_ns

    def begin_action(self) -> None:
        """Begins an outside action's slice, after the input and the main timers that precede it."""
        at_ns = self.catch_up()
        while self._is_due(self._scheduler, at_ns):
            self._begin_event(self._scheduler)
            self._scheduler.run_next()
            self.end_slice()
        self.begin_slice(at_ns)

    def end_slice(self, store_clock: bool = False) -> None:
        """Commits the slice to the journal, and then flushes its output.

        The output's times come from the timeline, so they do not depend on how long this took.
        """
        if self._journal is not None:
            self._journal.commit(store_clock)
        fix_times, feed_times = self._fix.send_times, self._market_data.send_times
        fix_services = self._fix_services
        if not fix_services.has_unflushed:
            self._fix.flush()
        self.delay.send_queue.release_due()
        self._market_data.flush()
        if fix_services.pending or fix_services.has_unflushed:
            self._flush_fix_market_data()
        if self._audit_writer is not None:
            self._audit_writer.end_slice(self._market_clock.anchor, fix_times, feed_times)
        self._timeline.end_slice()

    def _flush_fix_market_data(self) -> None:
        """It leaves after the proprietary feeds, and its sequence numbers are stored first."""
        self._fix_services.publish()
        self._fix_services.has_unflushed = False
        if self._journal is not None:
            self._journal.commit(False)
        self._fix.flush_behind(self._market_data.follow_proprietary_feeds)

    def _run_work_queue(self, start_ns: int) -> None:
        if not self._run_input(start_ns, min(start_ns - 1, self.held_at_ns)):
            return  # The input still goes before the low-priority timers of its instant.
        self.delay.send_queue.release_due()
        # Under load the delay line always has work, and the timers must not starve.
        if self.held_at_ns == NEVER and (now_ns := self._now_ns()) >= self._earliest_timer_ns():
            self._run_timers(now_ns)

    def _run_input(self, start_ns: int, batch_up_to_ns: int) -> bool:
        """Runs the first input, or returns False having run a scheduled event that precedes it."""
        work_queue, send_queue = self.delay.work_queue, self.delay.send_queue
        due_ns = work_queue.due_ns
        if self._is_due(self._scheduler, due_ns):
            self._run_event_batch(start_ns)
            return False
        late_ns = start_ns - due_ns
        if late_ns < BASE_SLICE_NS:  # Its reply may yet be on time, so no later input may hold it.
            batch_up_to_ns = min(batch_up_to_ns, due_ns)
        end_ns = start_ns + min(max(late_ns, BASE_SLICE_NS), MAX_SLICE_NS)
        self.begin_slice(due_ns)
        while work_queue.release_one():
            send_queue.release_due()
            if (
                not work_queue.can_batch_next(batch_up_to_ns)
                or self._now_ns() > end_ns
                or self._is_due(self._scheduler, work_queue.due_ns)
            ):
                break
            if work_queue.due_ns != due_ns:
                self._market_data.pack()
                self.begin_slice(due_ns := work_queue.due_ns)
        self.end_slice()
        return True

    def _run_event_batch(self, start_ns: int) -> None:
        """Runs the next timer, and other symbols' timers for the same event, in one slice.

        Orders wait for them all, so a slice for each would hold the orders up for longer.
        """
        scheduler, market_ns = self._scheduler, self._market_clock.now_ns()
        self._begin_event(scheduler)
        scheduler.run_next()
        while scheduler.can_batch_next(market_ns) and self._now_ns() < start_ns + BASE_SLICE_NS:
            self.delay.send_queue.release_due()
            scheduler.run_next()
        self.end_slice()

    def _begin_event(self, scheduler: Scheduler) -> None:
        """Begins a slice at the time for which the scheduler's first timer, now due, was set."""
        self.begin_slice(self._market_clock.real_time_of(scheduler.next_ns or 0) or 0)

    def _next_scheduler(self) -> Scheduler:
        """Returns the scheduler whose timer comes first. A low-priority timer loses a tie."""
        event_ns, low_priority_ns = self._scheduler.next_ns, self._low_priority_timers.next_ns
        if low_priority_ns is None or (event_ns is not None and event_ns <= low_priority_ns):
            return self._scheduler
        return self._low_priority_timers

    def _is_due(self, scheduler: Scheduler, at_ns: int) -> bool:
        """Whether a timer is due by a real time. It goes before orders of the same time."""
        event_ns: int | None = scheduler.next_ns
        return event_ns is not None and event_ns <= self._market_clock.time_at(at_ns)

    def _release_outbound(self, command: Command, events: list[EngineEvent]) -> None:
        """Sends due output after each command, so that it does not wait for the slice to end."""
        self.delay.send_queue.release_due()

    def _next_real_timer_ns(self) -> int:
        """When the sessions, the simulated members or the once-a-second work next need a turn."""
        wake_ns, session_ns = self._next_second_ns, self._fix.acceptor.next_wake_ns
        if session_ns is not None and session_ns < wake_ns:
            wake_ns = session_ns
        if (agents_ns := self.agents.due_ns) < wake_ns:
            wake_ns = agents_ns
        return wake_ns

    def _earliest_timer_ns(self) -> int:
        if self.stopped:
            return NEVER
        wake_ns = self._next_real_timer_ns()
        if (event_ns := self._next_scheduler().next_ns) is not None:
            real_ns = self._market_clock.real_time_of(event_ns)
            if real_ns is not None and real_ns < wake_ns:
                wake_ns = real_ns
        return wake_ns

    def _run_timers(self, now_ns: int) -> None:
        """While input is overdue, timers count as running just before it, and cannot pass it."""
        scheduler, work_queue = self._next_scheduler(), self.delay.work_queue
        if self._is_due(scheduler, min(now_ns, work_queue.due_ns)):
            if scheduler is self._scheduler:
                self._run_event_batch(now_ns)
            else:  # Under load, one low-priority timer follows each slice of work.
                self._begin_event(scheduler)
                scheduler.run_next()
                self.end_slice()
            if now_ns < self._next_real_timer_ns():
                return
        self.begin_slice(min(now_ns, work_queue.due_ns))
        if is_new_second := now_ns >= self._next_second_ns:
            self._next_second_ns = now_ns + NS_PER_S
            self._on_second()
        if now_ns >= self.agents.due_ns:
            self.agents.run_turn(now_ns)
        self._fix.tick()
        self.end_slice(store_clock=is_new_second)
