"""Sends a reader's topics as lines of JSON, working in the gaps of the delay line.

Taking a request apart and routing it holds the exchange's loop for longer than any of these views
does. So the console asks once, and the answer goes on for as long as the page wants it.
"""

import asyncio
from collections.abc import AsyncIterator, Generator
from time import monotonic, monotonic_ns, thread_time

import msgspec
from pydantic import BaseModel

from bumpex.server.console.topics import TOPICS, Watch
from bumpex.server.exchange.delay import NEVER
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
    due = dict.fromkeys(topics, 0.0)
    sent: dict[str, bytes] = {}
    spoke = monotonic()
    while True:
        for name in topics:
            if (now := monotonic()) < due[name]:
                continue
            cost_s, work = 0.0, _line(name, watch)
            line = None
            while line is None:
                await _gap(watch)
                if _has_ended(live, watch):
                    return
                began = thread_time()
                line = next(work)
                cost_s += thread_time() - began
            due[name] = now + max(TOPICS[name].period_s - TICK_S / 2, cost_s / MOST_SHARE)
            if line != sent.get(name):
                sent[name], spoke = line, now
                yield line
        if monotonic() - spoke > LONGEST_SILENCE_S:
            spoke = monotonic()
            yield b"{}\n"
        await asyncio.sleep(TICK_S)
        if _has_ended(live, watch):
            return


def _line(name: str, watch: Watch) -> Generator[bytes | None, None, None]:
    """Gives None after each slice but the last."""
    view = TOPICS[name].view(watch)
    if isinstance(view, Generator):
        view = yield from view
    yield _encode({name: view}) + b"\n"


def _has_ended(live: LiveExchange, watch: Watch) -> bool:
    """An exchange that has been stopped sets no more timers."""
    exchange = watch.exchange
    return live.exchange is not exchange or exchange.next_timer_ns == NEVER or live.failure.done()


async def _gap(watch: Watch) -> None:
    delay = watch.exchange.delay
    await asyncio.sleep(0)  # Whatever has come in meanwhile is stamped first.
    for _ in range(MOST_PAUSES):
        if delay.due_ns - monotonic_ns() > GAP_NS:
            return
        await asyncio.sleep(PAUSE_S)
