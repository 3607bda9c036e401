"""Starts the live exchange and its control API, and stops them on a signal."""

import asyncio
import gc
import signal
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import ExitStack, asynccontextmanager, closing, contextmanager
from functools import partial
from typing import NamedTuple

import structlog
import uvicorn
from fastapi import FastAPI
from starlette.types import ASGIApp

from bumpex.config.field_types import Address
from bumpex.config.settings import Settings
from bumpex.server.journal.errors import JournalWriteError
from bumpex.server.journal.journal import Journal
from bumpex.server.journal.manifest import keep_version_1_listings
from bumpex.server.runtime.binary_socket import open_binary_port, start_binary_server
from bumpex.server.runtime.feed_sender import FeedSender
from bumpex.server.runtime.listen_socket import open_listen_socket
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.runtime.member_socket import start_fix_server
from bumpex.server.runtime.stamped_transport import StampedServer
from bumpex.server.runtime.standby import wait_for_takeover
from bumpex.server.runtime.tls import server_context
from bumpex.server.runtime.xdp_request_socket import start_request_server
from bumpex.server.web.api.app import make_app
from bumpex.server.web.http_connection import HttpConnection

log = structlog.get_logger()

MAX_HTTP_CONNECTIONS = 200


class RunningServer(NamedTuple):
    live: LiveExchange
    fix: Address
    http: Address
    services: dict[str, Address]
    fix_server: StampedServer
    binary_server: StampedServer | None


class _HttpServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leaves the signals to the exchange, which must log its sessions out before it stops."""
        yield


async def serve(
    settings: Settings, token: str | None, on_ready: Callable[[RunningServer], None]
) -> bool:
    """Runs the server until it stops. Returns True after a signal, and False after a failure."""
    settings = keep_version_1_listings(settings)
    stopping = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    if settings.standby and settings.fix.tls:
        server_context(settings.fix.tls)  # A bad certificate fails here, not at the takeover.
    journal = None
    if settings.standby and (journal := await wait_for_takeover(settings, stopping)) is None:
        return True
    async with running_server(settings, token, journal=journal) as server:
        failure = server.live.failure
        failure.add_done_callback(lambda _: stopping.set())
        if not failure.done():
            on_ready(server)
        await stopping.wait()
    if not failure.done():
        return True
    if isinstance(error := failure.result(), JournalWriteError):
        log.error("trading_stopped", why=f"{error}. Nothing was sent that is not stored")
    else:  # The books can no longer be trusted, so stopping is better than trading on.
        log.error("exchange_failed", exc_info=error)
    return False


@asynccontextmanager
async def running_server(
    settings: Settings,
    token: str | None,
    more_routes: Callable[[FastAPI], None] | None = None,
    journal: Journal | None = None,
) -> AsyncIterator[RunningServer]:
    """Runs the exchange and its API. On exit it logs the sessions out, unless trading failed."""
    gc.disable()  # Start-up creates many objects but no garbage, so collecting would be wasted.
    with ExitStack() as stack:
        stack.callback(gc.enable)
        if journal is None and settings.data_dir is not None:
            journal = Journal(settings)
        if journal is not None:
            stack.callback(journal.close)
        fix_socket = stack.enter_context(
            open_listen_socket(settings.host, settings.fix_port, "--fix-port")
        )
        extra_fix_sockets = [
            stack.enter_context(open_listen_socket(settings.host, port, "extra_fix_ports"))
            for port in settings.extra_fix_ports
        ]
        http_socket = stack.enter_context(
            open_listen_socket(settings.host, settings.http_port, "--http-port")
        )
        if binary_socket := open_binary_port(settings):
            stack.enter_context(binary_socket)
        fix, http = (Address(*each.getsockname()[:2]) for each in (fix_socket, http_socket))
        feeds = stack.enter_context(closing(FeedSender(settings.feeds)))
        live = stack.enter_context(closing(LiveExchange(settings, feeds, journal)))
        live.fix_port = fix.port
        await live.open()
        services = await start_request_server(live, stack)

        api = _HttpServer(_http_config(make_app(live, token, more_routes)))
        api_task = asyncio.create_task(api.serve([]))
        try:
            while not api.started and not api_task.done():
                await asyncio.sleep(0.001)
            connect = partial(
                HttpConnection, live, config=api.config, server_state=api.server_state, app_state={}
            )
            with closing(StampedServer(http_socket, connect, live.reader)):
                # Nothing awaits from here on, so the caller can listen before the first Logon.
                fix_server = stack.enter_context(closing(start_fix_server(live, fix_socket)))
                for each in extra_fix_sockets:
                    stack.enter_context(closing(start_fix_server(live, each)))
                binary_server = None
                if binary_socket:
                    binary_server = start_binary_server(live, binary_socket)
                    stack.enter_context(closing(binary_server))
                    services["binary"] = Address(*binary_socket.getsockname()[:2])
                live.gc_scheduler.start()
                yield RunningServer(live, fix, http, services, fix_server, binary_server)
                if not live.failure.done():
                    await live.stop("The exchange is shutting down")
        finally:
            api.should_exit = True
            await api_task


def _http_config(app: ASGIApp) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        http="h11",
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        access_log=False,
        limit_concurrency=MAX_HTTP_CONNECTIONS,
        # Clients reuse an idle connection for up to 5 s, so the server must not close it first.
        timeout_keep_alive=30,
        timeout_graceful_shutdown=2,
    )
