"""One FIX client's TCP connection. It timestamps each read and hands the bytes to the delay."""

import asyncio
import socket
import ssl
from time import monotonic_ns
from typing import TYPE_CHECKING, cast

from bumpex.server.runtime.read_budget import ReadBudget
from bumpex.server.runtime.tls import TlsFailure, TlsLayer, server_context
from bumpex.socket_options import set_no_delay

if TYPE_CHECKING:
    from bumpex.server.runtime.live_exchange import LiveExchange

CLOSING_GRACE_S = 5
_READ_BUFFER = memoryview(bytearray(65_536))
"""One buffer serves every connection, since each read is copied out before the next."""


class FixSocket(asyncio.BufferedProtocol):
    def __init__(self, live: LiveExchange, tls: ssl.SSLContext | None = None) -> None:
        self._live = live
        self._tls = TlsLayer(tls) if tls else None
        self._connection_id = 0
        self._read_budget = ReadBudget(
            live.settings.site_delay_us, monotonic_ns(), live.active_clients
        )
        self._reading = True
        self._ended = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        set_no_delay(transport.get_extra_info("socket"))
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self._connection_id = self._live.register_socket(self, f"{host}:{port}")

    def get_buffer(self, sizehint: int) -> memoryview:
        return _READ_BUFFER[: max(1, self._read_budget.available_bytes)]

    def buffer_updated(self, nbytes: int) -> None:
        if self._tls is None:
            self._forward(bytes(_READ_BUFFER[:nbytes]))
        elif not self._ended:
            self._decrypt(self._tls, bytes(_READ_BUFFER[:nbytes]))

    def _decrypt(self, tls: TlsLayer, data: bytes) -> None:
        try:
            self._forward(tls.decrypt(data))
        except TlsFailure as failure:
            self._ended = True
            self._live.exchange.fix.fail(self._connection_id, str(failure), failure.is_probe)
            self._live.wakeup_timer.rearm()
        if output := tls.take_output():
            self._transport.write(output)
        if tls.peer_closed:
            self._disconnect()

    def _forward(self, data: bytes) -> None:
        live, now_ns = self._live, monotonic_ns()
        self._read_budget.on_read(len(data), now_ns)
        live.exchange.fix.receive(self._connection_id, data, now_ns)
        if self._read_budget.available_bytes <= 0 and self._reading:
            self._reading = False
            self._transport.pause_reading()
            live.reads_paused += 1
        live.wakeup_timer.on_client_input(now_ns)
        live.wakeup_timer.rearm(immediately=self._tls is None)

    def consumed(self, size: int) -> None:
        self._read_budget.on_consumed(size)
        if not self._reading and self._read_budget.available_bytes > 0:
            self._reading = True
            if not self._ended:
                self._transport.resume_reading()

    def eof_received(self) -> bool:
        """Stays open, so that the answers still in the delay reach a client that half-closes."""
        self._disconnect()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._disconnect()
        self._live.sockets.pop(self._connection_id, None)

    def pause_writing(self) -> None:
        self._live.exchange.acceptor.pause_writing(self._connection_id)

    def resume_writing(self) -> None:
        self._live.exchange.acceptor.resume_writing(self._connection_id)
        self._live.wakeup_timer.rearm()

    def send(self, data: bytes | None) -> None:
        transport = self._transport
        if transport.is_closing():
            return
        if (tls := self._tls) is not None:
            if data is None:
                tls.shutdown()
            else:
                tls.encrypt(data)
            transport.write(tls.take_output())
        elif data is not None:
            transport.write(data)
        if data is not None:
            return
        self._ended = True
        if transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(CLOSING_GRACE_S, transport.abort)
        transport.close()

    def _disconnect(self) -> None:
        if not self._ended:
            self._ended = True
            self._live.exchange.disconnect(self._connection_id)
            self._live.wakeup_timer.rearm()


async def start_fix_server(live: LiveExchange, listen_socket: socket.socket) -> asyncio.Server:
    tls = server_context(live.settings.fix.tls) if live.settings.fix.tls else None
    loop = asyncio.get_running_loop()
    return await loop.create_server(lambda: FixSocket(live, tls), sock=listen_socket)
