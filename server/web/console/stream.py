"""Sends a reader's topics as lines of JSON, working in the gaps of the delay line.

Taking a request apart and routing it holds the exchange's loop for longer than any of these views
does. So the console asks once, and the answer goes on for as long as the page wants it.
"""

import asyncio
from collections.abc import AsyncIterator, Generator
from time import monotonic, monotonic_ns, thread_time

import msgspec
from pydantic import BaseModel

from bumpex.server.control.activity import is_stopped, next_release_ns
from bumpex.server.control.console.topics import TOPICS, Watch
from bumpex.server.runtime.live import LiveExchange

TICK_S = 0.25
GAP_NS = 200_000
"""With nothing due for this long, there is time for a slice."""
PAUSE_S = 0.001
MOST_PAUSES = 10
"""A line that is never quiet gets a slice put between its messages after this many."""
MOST_SHARE = 0.02
"""Of the time. A topic that would take more, over a very deep book, is sent less often."""
LONGEST_SILENCE_S = 2


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return value.__dict__
    raise NotImplementedError(type(value))


_encode = msgspec.json.Encoder(enc_hook=_plain).encode


async def lines(
    live: LiveExchange, watch: Watch, topics: list[str], certifying: bool
) -> AsyncIterator[bytes]:
    """Each line is `{topic: view}`, sent when the view has changed. It ends with the exchange."""
    yield _encode({"hello": watch.hello(certifying)}) + b"\n"
    jobs = [_Job(name, watch) for name in topics]
    spoke = monotonic()
    while True:
        # They take turns slice by slice, so that a long one does not hold up the rest.
        ready = [job for job in jobs if job.due <= monotonic()]
        for job in ready:
            await _gap(watch)
            if _has_ended(live, watch):
                return
            if line := job.step():
                spoke = monotonic()
                yield line
        if monotonic() - spoke > LONGEST_SILENCE_S:
            spoke = monotonic()
            yield b"{}\n"
        if not ready:
            await asyncio.sleep(TICK_S)
            if _has_ended(live, watch):
                return


class _Job:
    def __init__(self, name: str, watch: Watch) -> None:
        self.due = 0.0
        self._name, self._watch = name, watch
        self._work = self._line()
        self._cost_s = 0.0
        self._sent = b""

    def step(self) -> bytes | None:
        """Does one slice. Gives the line if that was the last, and the view has changed."""
        began = thread_time()
        line = next(self._work)
        self._cost_s += thread_time() - began
        if line is None:
            return None
        rest_s = max(TOPICS[self._name].period_s - TICK_S / 2, self._cost_s / MOST_SHARE)
        self.due, self._work, self._cost_s = monotonic() + rest_s, self._line(), 0.0
        changed, self._sent = line != self._sent, line
        return line if changed else None

    def _line(self) -> Generator[bytes | None, None, None]:
        view = TOPICS[self._name].view(self._watch)
        if isinstance(view, Generator):
            view = yield from view
        yield _encode({self._name: view}) + b"\n"


def _has_ended(live: LiveExchange, watch: Watch) -> bool:
    """An exchange that has been stopped sets no more timers."""
    exchange = watch.exchange
    return live.exchange is not exchange or is_stopped(exchange) or live.failure.done()


async def _gap(watch: Watch) -> None:
    await asyncio.sleep(0)  # Whatever has come in meanwhile is stamped first.
    for _ in range(MOST_PAUSES):
        if next_release_ns(watch.exchange) - monotonic_ns() > GAP_NS:
            return
        await asyncio.sleep(PAUSE_S)
