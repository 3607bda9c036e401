"""Starts the live exchange and its control API, and stops them on a signal."""

import asyncio
import gc
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

import structlog
import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from bumpex.config.fields import Address
from bumpex.config.settings import Settings
from bumpex.server.api.app import make_app
from bumpex.server.runtime.datagrams import FeedSender
from bumpex.server.runtime.feed_services import open_feed_services
from bumpex.server.runtime.fix_socket import accept_members
from bumpex.server.runtime.live import LiveExchange
from bumpex.server.runtime.startup import listen

log = structlog.get_logger()

MAX_HTTP_CONNECTIONS = 200
FIRST_REQUEST_S = 5


class Ready(NamedTuple):
    live: LiveExchange
    fix: Address
    http: Address
    services: dict[str, Address]


class _HttpConnection(H11Protocol):
    """Closes a connection that never asks anything, so that idle ones cannot use up the limit."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.loop.call_later(FIRST_REQUEST_S, self._close_if_silent)

    def _close_if_silent(self) -> None:
        if not self.cycle:
            self.transport.close()


class _HttpServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The exchange takes the signals, because it has sessions to log out first."""
        yield


async def serve(settings: Settings, token: str | None, ready: Callable[[Ready], None]) -> bool:
    """Returns whether it stopped because it was asked to."""
    loop = asyncio.get_running_loop()
    stopping = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stopping.set)

    with ExitStack() as stack:
        fix_socket = stack.enter_context(listen(settings.host, settings.fix_port, "--fix-port"))
        http_socket = stack.enter_context(listen(settings.host, settings.http_port, "--http-port"))
        fix, http = (Address(*each.getsockname()[:2]) for each in (fix_socket, http_socket))
        live = LiveExchange(settings, stack.enter_context(closing(FeedSender(settings.feeds))))
        stack.enter_context(closing(live.waker))
        live.failure.add_done_callback(lambda _: stopping.set())
        await live.open()
        services = await open_feed_services(live, stack)

        api = _HttpServer(_http_config(live, token))
        answering = asyncio.create_task(api.serve([http_socket]))
        stack.enter_context(closing(await accept_members(live, fix_socket)))
        try:
            while not api.started and not answering.done():
                await asyncio.sleep(0.001)
            _quieten_the_collector()
            ready(Ready(live, fix, http, services))
            await stopping.wait()
            if live.failure.done():
                # The books can no longer be trusted, so stopping is better than trading on.
                log.error("exchange_failed", exc_info=live.failure.result())
                return False
            await live.stop("The exchange is shutting down")
            return True
        finally:
            api.should_exit = True
            await answering


def _http_config(live: LiveExchange, token: str | None) -> uvicorn.Config:
    return uvicorn.Config(
        make_app(live, token),
        http=_HttpConnection,
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        access_log=False,
        limit_concurrency=MAX_HTTP_CONNECTIONS,
        timeout_graceful_shutdown=2,
    )


def _quieten_the_collector() -> None:
    """A pass over everything that start-up made would take longer than many delays."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 100)
