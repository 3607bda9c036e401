"""One client's TCP connection. It stamps what it reads and hands it to the delay."""

from __future__ import annotations

import asyncio
import socket
import ssl
from time import monotonic_ns
from typing import TYPE_CHECKING, cast

from bumpex.server.runtime.pace import Pace
from bumpex.server.runtime.tls import TlsFailure, TlsLayer, server_context

if TYPE_CHECKING:
    from bumpex.server.runtime.live import LiveExchange

CLOSING_GRACE_S = 5
_BUFFER = memoryview(bytearray(65_536))
"""One serves every connection, since each read is copied out before the next."""


class FixSocket(asyncio.BufferedProtocol):
    def __init__(self, live: LiveExchange, tls: ssl.SSLContext | None = None) -> None:
        self._live = live
        self._tls = TlsLayer(tls) if tls else None
        self._number = 0
        self._pace = Pace(live.settings.leg_us, monotonic_ns(), live.company)
        self._reading = True
        self._ended = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self._number = self._live.connected(self, f"{host}:{port}")

    def get_buffer(self, sizehint: int) -> memoryview:
        return _BUFFER[: max(1, self._pace.room)]

    def buffer_updated(self, nbytes: int) -> None:
        if self._tls is None:
            self._pass_on(bytes(_BUFFER[:nbytes]))
        elif not self._ended:
            self._decrypt(self._tls, bytes(_BUFFER[:nbytes]))

    def _decrypt(self, tls: TlsLayer, data: bytes) -> None:
        try:
            self._pass_on(tls.decrypt(data))
        except TlsFailure as failure:
            self._ended = True
            self._live.exchange.fix.fail(self._number, str(failure), failure.is_probe)
            self._live.waker.poke()
        if answer := tls.pending():
            self._transport.write(answer)
        if tls.peer_finished:
            self._end()

    def _pass_on(self, data: bytes) -> None:
        live, now_ns = self._live, monotonic_ns()
        self._pace.entered(len(data), now_ns)
        live.exchange.fix.receive(self._number, data, now_ns)
        if self._pace.room <= 0 and self._reading:
            self._reading = False
            self._transport.pause_reading()
            live.reads_paused += 1
        live.waker.heard(now_ns)
        live.waker.poke(at_once=self._tls is None)

    def consumed(self, size: int) -> None:
        self._pace.left(size)
        if not self._reading and self._pace.room > 0:
            self._reading = True
            if not self._ended:
                self._transport.resume_reading()

    def eof_received(self) -> bool:
        """Stays open, so that the answers still in the delay reach a client that half-closes."""
        self._end()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._end()
        self._live.sockets.pop(self._number, None)

    def pause_writing(self) -> None:
        self._live.exchange.acceptor.pause(self._number)

    def resume_writing(self) -> None:
        self._live.exchange.acceptor.resume(self._number)
        self._live.waker.poke()

    def send(self, data: bytes | None) -> None:
        transport = self._transport
        if transport.is_closing():
            return
        if (tls := self._tls) is not None:
            if data is None:
                tls.finish()
            else:
                tls.encrypt(data)
            transport.write(tls.pending())
        elif data is not None:
            transport.write(data)
        if data is not None:
            return
        self._ended = True
        if transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(CLOSING_GRACE_S, transport.abort)
        transport.close()

    def _end(self) -> None:
        if not self._ended:
            self._ended = True
            self._live.exchange.disconnect(self._number)
            self._live.waker.poke()


async def accept_members(live: LiveExchange, listening: socket.socket) -> asyncio.Server:
    tls = server_context(live.settings.fix.tls) if live.settings.fix.tls else None
    loop = asyncio.get_running_loop()
    return await loop.create_server(lambda: FixSocket(live, tls), sock=listening)
