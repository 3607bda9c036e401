"""The TCP sockets of the request server, where feed clients ask for retransmissions."""

import asyncio
from contextlib import ExitStack, closing
from typing import cast

from bumpex.config.feeds import DEFAULT_REQUEST_PORT
from bumpex.config.field_types import Address
from bumpex.server.runtime.itch_request_socket import start_itch_request_server
from bumpex.server.runtime.listen_socket import open_usual_or_free_port
from bumpex.server.runtime.live_exchange import LiveExchange

MAX_CONNECTIONS = 100
READ_BYTES = 1024
"""One read is in the delay at a time, which paces a client and bounds a slice of work."""
FLOOD_PAUSE_S = 0.01
"""The pause after a full read, so that a flood of requests cannot hold up order entry."""
MAX_UNREAD_BYTES = 1 << 16
"""A client that leaves this much unread, beyond the kernel's buffers, is cut off."""
CLOSING_GRACE_S = 5


class RequestSocket(asyncio.BufferedProtocol):
    """One client's connection. It belongs to one exchange instance, so a reset closes it."""

    def __init__(self, live: LiveExchange, open_sockets: set[RequestSocket]) -> None:
        self._live = live
        self._open_sockets = open_sockets
        self._recovery = live.exchange.market_data.recovery
        self._buffer = bytearray(READ_BYTES)
        self._flooding = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if len(self._open_sockets) >= MAX_CONNECTIONS:
            self._recovery.refused("xdp", "too_many_connections")
            self._transport.abort()
            return
        self._transport.set_write_buffer_limits(MAX_UNREAD_BYTES)
        self._open_sockets.add(self)
        self._recovery.connect(self)

    def get_buffer(self, sizehint: int) -> bytearray:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._transport.pause_reading()
        self._flooding = nbytes == READ_BYTES
        self._recovery.receive(self, bytes(self._buffer[:nbytes]))
        self._live.wakeup_timer.rearm()

    def consumed(self) -> None:
        if self._flooding:
            asyncio.get_running_loop().call_later(FLOOD_PAUSE_S, self._resume_reading)
        else:
            self._resume_reading()

    def _resume_reading(self) -> None:
        if not self._transport.is_closing():
            self._transport.resume_reading()

    def eof_received(self) -> bool:
        """Stays open, so that the answers still in the delay reach a client that half-closes."""
        self._disconnect()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        if self in self._open_sockets:
            self._open_sockets.remove(self)
            self._disconnect()

    def pause_writing(self) -> None:
        self._recovery.refused("xdp", "never_reads")
        self._transport.abort()

    def send(self, data: bytes | None) -> None:
        transport = self._transport
        if transport.is_closing():
            return
        if data is not None:
            transport.write(data)
            return
        if transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(CLOSING_GRACE_S, transport.abort)
        transport.close()

    def close_if_orphaned(self) -> None:
        """Closes the socket if its exchange has been replaced, as when it connected in a reset."""
        if self._recovery is not self._live.exchange.market_data.recovery:
            self.send(None)

    def _disconnect(self) -> None:
        self._recovery.disconnect(self)
        self._live.wakeup_timer.rearm()


async def start_request_server(live: LiveExchange, stack: ExitStack) -> dict[str, Address]:
    """Returns the bound addresses, by their names in the ready file."""
    feeds, services = live.settings.feeds, {}
    port = DEFAULT_REQUEST_PORT if feeds.request_port is None else feeds.request_port
    channels = feeds.channels()
    if any(to for name, to in channels.items() if name.endswith(("retransmission", "refresh"))):
        services["xdp_requests"] = address = await _start_tcp_server(live, stack)
        port = address.port
    if feeds.itch:
        address = live.feeds.itch_request_server = start_itch_request_server(live, stack, port)
        services["itch_requests"] = address
    return services


async def _start_tcp_server(live: LiveExchange, stack: ExitStack) -> Address:
    host, port = live.settings.host, live.settings.feeds.request_port
    listen_socket = stack.enter_context(
        open_usual_or_free_port(host, port, DEFAULT_REQUEST_PORT, "--request-port")
    )
    address = live.feeds.request_server = Address(*listen_socket.getsockname()[:2])
    sockets: set[RequestSocket] = set()
    loop = asyncio.get_running_loop()
    server = await loop.create_server(lambda: RequestSocket(live, sockets), sock=listen_socket)
    stack.enter_context(closing(server))
    stack.callback(asyncio.create_task(_keep_alive(live, sockets)).cancel)
    return address


async def _keep_alive(live: LiveExchange, sockets: set[RequestSocket]) -> None:
    while True:
        await asyncio.sleep(1)
        for each in list(sockets):
            each.close_if_orphaned()
        live.exchange.market_data.recovery.keep_alive()
        live.wakeup_timer.rearm()
