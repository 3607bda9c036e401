"""The exchange's timer and delay line with no work to do: the best that this machine allows."""

import asyncio
from time import monotonic_ns

import uvloop

from bumpex.config.fields import NS_PER_S
from bumpex.server.core.clocks import SystemClock
from bumpex.server.core.delay import NEVER, DelayLine
from bumpex.server.core.monitor import PathMonitor
from bumpex.server.runtime.waker import Waker

HEAD_START_NS = 50_000_000


class _Idler:
    next_timer_ns = NEVER

    def __init__(self) -> None:
        self.delay = DelayLine(SystemClock(), {}, 0)
        self.emptied = asyncio.get_running_loop().create_future()

    def run(self) -> None:
        self.delay.to_send.release_one()
        if self.delay.due_ns == NEVER and not self.emptied.done():
            self.emptied.set_result(None)


def time_bare_loop(path: PathMonitor, messages: int, rate: int, least_lead_ns: int) -> None:
    """Records in `path` how late each message was let go."""

    async def run() -> None:
        idler, start_ns = _Idler(), monotonic_ns() + HEAD_START_NS
        for number in range(messages):
            idler.delay.to_send.hold(path, start_ns + number * NS_PER_S // rate, bool)
        waker = Waker(idler, idler.emptied.set_exception, least_lead_ns)
        waker.poke()
        try:
            await idler.emptied
        finally:
            waker.close()

    uvloop.run(run())
