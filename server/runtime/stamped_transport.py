"""A TCP server whose reads carry the kernel's receive time, which the event loop's own discards."""

import asyncio
import fcntl
import socket
import sys
import termios
from collections.abc import Callable
from typing import Any

import structlog

from bumpex.receive_times import StampedReader, enable_receive_stamps
from bumpex.socket_options import set_no_delay

log = structlog.get_logger()

READ_BYTES = 65_536
HIGH_WATER_BYTES, LOW_WATER_BYTES = 65_536, 16_384
"""The protocol is told to pause its writing above the first, and to resume at the second."""
MAX_ACCEPTS_PER_TURN = 16
ACCEPT_RETRY_S = 1


class StampedTransport(asyncio.Transport):
    def __init__(
        self, sock: socket.socket, peer: Any, protocol: asyncio.Protocol, reader: StampedReader
    ) -> None:
        super().__init__({"socket": sock, "peername": peer})
        self.received_ns = 0
        """When the bytes of the latest `data_received` had all arrived, on the monotonic clock."""
        self.read_size: Callable[[], int] = lambda: READ_BYTES
        """Gives the most to read next. If that is 0, it must also pause the reading."""
        self._loop = asyncio.get_running_loop()
        self._socket, self._fd = sock, sock.fileno()
        self._protocol, self._reader = protocol, reader
        self._unsent = bytearray()
        self._is_reading = self._at_eof = self._is_writing_paused = False
        self._is_closing = self._is_closed = False
        sock.setblocking(False)
        set_no_delay(sock)
        self.resume_reading()
        protocol.connection_made(self)

    def unread_bytes(self) -> int:
        """How much input waits in the kernel."""
        return int.from_bytes(fcntl.ioctl(self._fd, termios.FIONREAD, bytes(4)), sys.byteorder)

    def is_reading(self) -> bool:
        return self._is_reading

    def pause_reading(self) -> None:
        if self._is_reading:
            self._is_reading = False
            self._loop.remove_reader(self._fd)

    def resume_reading(self) -> None:
        if not (self._is_reading or self._at_eof or self._is_closing):
            self._is_reading = True
            self._loop.add_reader(self._fd, self._on_readable)

    def get_write_buffer_size(self) -> int:
        return len(self._unsent)

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if self._is_closing or not data:
            return
        if not self._unsent:
            if (sent := self._send(data)) == len(data) or self._is_closed:
                return
            data = data[sent:]
            self._loop.add_writer(self._fd, self._on_writable)
        self._unsent += data
        if len(self._unsent) > HIGH_WATER_BYTES and not self._is_writing_paused:
            self._is_writing_paused = True
            self._protocol.pause_writing()

    def is_closing(self) -> bool:
        return self._is_closing

    def close(self) -> None:
        """Closes once what has been written is sent."""
        self._is_closing = True
        self.pause_reading()
        if not self._unsent:
            self.abort()

    def abort(self, error: Exception | None = None) -> None:
        if self._is_closed:
            return
        self._is_closing = self._is_closed = True
        self.pause_reading()
        self._loop.remove_writer(self._fd)
        self._unsent.clear()
        self._loop.call_soon(self._finish, error)

    def _finish(self, error: Exception | None) -> None:
        with self._socket:
            self._protocol.connection_lost(error)
        del self._protocol, self.read_size  # Each refers back to this object.

    def _on_readable(self) -> None:
        try:
            if not (size := self.read_size()):
                return
            data, self.received_ns = self._reader.read(self._socket, size)
        except BlockingIOError:
            return
        except OSError as error:
            self.abort(error)
            return
        try:
            if data:
                self._protocol.data_received(data)
                return
            self.pause_reading()
            self._at_eof = True
            if not self._protocol.eof_received():
                self.close()
        except Exception as error:
            self.abort(error)
            raise

    def _on_writable(self) -> None:
        del self._unsent[: self._send(self._unsent)]
        if self._is_closed:
            return
        if not self._unsent:
            self._loop.remove_writer(self._fd)
            if self._is_closing:
                self.abort()
        if self._is_writing_paused and len(self._unsent) <= LOW_WATER_BYTES:
            self._is_writing_paused = False
            self._protocol.resume_writing()

    def _send(self, data: bytes | bytearray | memoryview) -> int:
        try:
            return self._socket.send(data)
        except BlockingIOError:
            return 0
        except OSError as error:
            self.abort(error)
            return 0


class StampedServer:
    """Accepts connections until it is closed. It owns the listening socket."""

    def __init__(
        self,
        listen_socket: socket.socket,
        make_protocol: Callable[[], asyncio.Protocol],
        reader: StampedReader,
    ) -> None:
        self._socket, self._make_protocol, self._reader = listen_socket, make_protocol, reader
        self._loop = asyncio.get_running_loop()
        listen_socket.setblocking(False)
        enable_receive_stamps(listen_socket)
        self._listen()

    def close(self) -> None:
        if self._socket.fileno() >= 0:
            self._loop.remove_reader(self._socket.fileno())
            self._socket.close()

    def _listen(self) -> None:
        if self._socket.fileno() >= 0:
            self._loop.add_reader(self._socket.fileno(), self._accept)

    def _accept(self) -> None:
        for _ in range(MAX_ACCEPTS_PER_TURN):
            try:
                sock, peer = self._socket.accept()
            except BlockingIOError, ConnectionAbortedError:
                return
            except OSError as error:  # The process is out of files or memory, for now.
                log.warning("connection_not_accepted", why=error.strerror)
                self._loop.remove_reader(self._socket.fileno())
                self._loop.call_later(ACCEPT_RETRY_S, self._listen)
                return
            enable_receive_stamps(sock)  # It may have connected before the listener asked.
            StampedTransport(sock, peer, self._make_protocol(), self._reader)
