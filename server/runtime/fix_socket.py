"""One client's TCP connection. It stamps what it reads and hands it to the delay."""

from __future__ import annotations

import asyncio
import socket
from time import monotonic_ns
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from bumpex.server.runtime.live import LiveExchange

READ_BYTES = 4096
MAX_BYTES_IN_DELAY = 8192
"""Beyond this a client is not read, so that its burst cannot bury the others' orders."""
CLOSING_GRACE_S = 5


class FixSocket(asyncio.BufferedProtocol):
    def __init__(self, live: LiveExchange) -> None:
        self._live = live
        self._buffer = memoryview(bytearray(READ_BYTES))
        self._number = 0
        self._in_delay = 0
        self._reading = True
        self._ended = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self._number = self._live.connected(self, f"{host}:{port}")

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        live = self._live
        live.exchange.receive(self._number, bytes(self._buffer[:nbytes]), monotonic_ns())
        self._in_delay += nbytes
        if self._in_delay >= MAX_BYTES_IN_DELAY and self._reading:
            self._reading = False
            self._transport.pause_reading()
        live.waker.poke()

    def consumed(self, size: int) -> None:
        self._in_delay -= size
        if not self._reading and self._in_delay < MAX_BYTES_IN_DELAY:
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
        if data is not None:
            transport.write(data)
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
