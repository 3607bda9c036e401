"""The exchange's timer and delay line with no work to do: the best that this machine allows."""

import asyncio
from time import monotonic_ns

import uvloop

from bumpex.config.field_types import NS_PER_S
from bumpex.server.core.clocks import SystemClock
from bumpex.server.core.delay_line import NEVER, DelayLine
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.runtime.wakeup_timer import WakeupTimer

START_DELAY_NS = 50_000_000


class _IdleLoop:
    next_timer_ns = NEVER

    def __init__(self) -> None:
        self.delay = DelayLine(SystemClock(), {}, 0)
        self.emptied = asyncio.get_running_loop().create_future()

    def run(self) -> None:
        self.delay.send_queue.release_one()
        if self.delay.due_ns == NEVER and not self.emptied.done():
            self.emptied.set_result(None)


def time_bare_loop(path: PathMonitor, messages: int, rate: int, least_lead_ns: int) -> None:
    """Records in `path` how late each message was let go."""

    async def run() -> None:
        idle_loop, start_ns = _IdleLoop(), monotonic_ns() + START_DELAY_NS
        for number in range(messages):
            idle_loop.delay.send_queue.enqueue(path, start_ns + number * NS_PER_S // rate, bool)
        waker = WakeupTimer(idle_loop, idle_loop.emptied.set_exception, least_lead_ns)
        waker.rearm()
        try:
            await idle_loop.emptied
        finally:
            waker.close()

    uvloop.run(run())
