"""Streams a console's topics as lines of JSON, building them while the delay line is idle.

Parsing and routing an HTTP request blocks the event loop for longer than any of these views does.
So the console makes one request instead of polling, and the response lasts until the page ends it.
"""

import asyncio
from collections.abc import AsyncIterator, Generator
from time import monotonic, monotonic_ns, thread_time

import msgspec
from pydantic import BaseModel

from bumpex.server.control.activity import is_stopped, next_release_ns
from bumpex.server.control.console.topics import TOPICS, ConsoleHello, ConsoleSubscription
from bumpex.server.runtime.live_exchange import LiveExchange

POLL_INTERVAL_S = 0.25
MIN_IDLE_GAP_NS = 200_000
"""A slice of work runs when the delay line has nothing to release for this long."""
PAUSE_S = 0.001
MAX_PAUSES = 10
"""After this many pauses a slice runs anyway, even though the delay line is still busy."""
MAX_CPU_SHARE = 0.02
"""One topic's share of CPU time. A costlier topic, as on a very deep book, is sent less often."""
KEEP_ALIVE_S = 2


def _encode_model(value: object) -> object:
    if isinstance(value, BaseModel):
        return value.__dict__
    raise NotImplementedError(type(value))


_encode = msgspec.json.Encoder(enc_hook=_encode_model).encode


async def stream_topics(
    live: LiveExchange, subscription: ConsoleSubscription, topics: list[str], hello: ConsoleHello
) -> AsyncIterator[bytes]:
    """Yields a `{topic: view}` line whenever a view changes, until the exchange stops or resets."""
    yield _encode({"hello": hello}) + b"\n"
    jobs = [_TopicJob(name, subscription) for name in topics]
    last_sent_s = monotonic()
    while True:
        # The topics take turns slice by slice, so that a slow one does not hold up the rest.
        ready = [job for job in jobs if job.due_s <= monotonic()]
        for job in ready:
            await _wait_for_idle_gap(subscription)
            if _has_ended(live, subscription):
                return
            if line := job.step():
                last_sent_s = monotonic()
                yield line
        if monotonic() - last_sent_s > KEEP_ALIVE_S:
            last_sent_s = monotonic()
            yield b"{}\n"
        if not ready:
            await asyncio.sleep(POLL_INTERVAL_S)
            if _has_ended(live, subscription):
                return


class _TopicJob:
    def __init__(self, name: str, subscription: ConsoleSubscription) -> None:
        self.due_s = 0.0
        self._name, self._subscription = name, subscription
        self._work = self._build_line()
        self._cost_s = 0.0
        self._last_line = b""

    def step(self) -> bytes | None:
        """Runs one slice. Returns the line if the view is complete and has changed."""
        started_s = thread_time()
        line = next(self._work)
        self._cost_s += thread_time() - started_s
        if line is None:
            return None
        wait_s = max(
            TOPICS[self._name].period_s - POLL_INTERVAL_S / 2, self._cost_s / MAX_CPU_SHARE
        )
        self.due_s, self._work, self._cost_s = monotonic() + wait_s, self._build_line(), 0.0
        changed, self._last_line = line != self._last_line, line
        return line if changed else None

    def _build_line(self) -> Generator[bytes | None]:
        view = TOPICS[self._name].view(self._subscription)
        if isinstance(view, Generator):
            view = yield from view
        yield _encode({self._name: view}) + b"\n"


def _has_ended(live: LiveExchange, subscription: ConsoleSubscription) -> bool:
    """True once the subscription's exchange has been replaced, has stopped or has failed."""
    exchange = subscription.exchange
    return live.exchange is not exchange or is_stopped(exchange) or live.failure.done()


async def _wait_for_idle_gap(subscription: ConsoleSubscription) -> None:
    await asyncio.sleep(0)  # Input that has just arrived is read and timestamped first.
    for _ in range(MAX_PAUSES):
        if next_release_ns(subscription.exchange) - monotonic_ns() > MIN_IDLE_GAP_NS:
            return
        await asyncio.sleep(PAUSE_S)
