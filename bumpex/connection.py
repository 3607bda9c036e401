"""The TCP connection under a client. A thread keeps its session alive while the caller is busy."""

import selectors
import socket
import ssl
import threading
import time
from collections.abc import Callable, Sized
from contextlib import suppress
from typing import Protocol

from bumpex.session import FixError
from bumpex.socket_options import set_no_delay

CLOSED = "the exchange closed the connection"
CERTIFICATE_HINT = "if the server has a client CA, give --tls-cert and --tls-key"
READ_BYTES = 65_536
TICK_S = 0.05
MAX_UNREAD = 100_000
"""Beyond this many messages the thread stops reading, and TCP holds the exchange back."""


class PolledSession(Protocol):
    outbox: bytearray

    @property
    def inbox(self) -> Sized: ...

    def receive(self, data: bytes, now_ns: int) -> None: ...

    def tick(self, now_ns: int) -> None: ...


class ClientConnection:
    def __init__(
        self,
        session: PolledSession,
        address: tuple[str, int],
        tls: ssl.SSLContext | None,
        timeout: float,
    ) -> None:
        self._session = session
        self._timeout = timeout
        self._socket = open_socket(address, timeout)
        if tls is not None:
            self._socket = tls.wrap_socket(self._socket, server_hostname=address[0])
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._socket, selectors.EVENT_READ)
        self._io_lock = threading.Lock()
        """Guards the session and the socket."""
        self._read_lock = threading.Lock()
        """Held while waiting for bytes, so that no other thread takes them meanwhile."""
        self._closed = threading.Event()
        self.close_reason: str | None = None
        """Why the connection ended, or None while it is open."""

    def start_keep_alive(self) -> None:
        threading.Thread(target=self._run_keep_alive, name="bumpex-fix", daemon=True).start()

    def write(self, action: Callable[[int], object]) -> None:
        """Calls `action` with the time, and writes what it leaves in the session's outbox."""
        with self._io_lock:
            if self.close_reason is None:
                action(time.time_ns())
                self._flush()
            if self.close_reason is not None:
                raise FixError(self.close_reason)

    def wait_until(self, done: Callable[[], object], timeout: float, what: str = "message") -> None:
        """Reads until `done` holds. Raises TimeoutError or FixError."""
        deadline = time.monotonic() + timeout
        with self._read_lock:
            while not done():
                if self.close_reason is not None:
                    raise FixError(self.close_reason)
                left_s = deadline - time.monotonic()
                self._poll(min(max(left_s, 0), TICK_S))
                if left_s <= 0 and not done() and self.close_reason is None:
                    raise TimeoutError(f"no {what} came in {timeout:g} s")

    def close(self) -> None:
        self._closed.set()
        self.close_reason = self.close_reason or "the client has disconnected"
        with self._read_lock, self._io_lock:
            self._selector.close()
            self._socket.close()

    def _run_keep_alive(self) -> None:
        while not self._closed.wait(TICK_S) and self.close_reason is None:
            if self._read_lock.acquire(blocking=False):
                try:
                    while self.close_reason is None and self._poll(0):
                        pass
                finally:
                    self._read_lock.release()

    def _poll(self, wait_s: float) -> bool:
        """Reads, runs the session's timers and writes. Returns whether any bytes arrived."""
        has_room = len(self._session.inbox) < MAX_UNREAD
        readable = has_room and bool(self._selector.select(wait_s))
        with self._io_lock:
            try:
                if readable:
                    self._read()
                self._session.tick(time.time_ns())
                self._flush()
            except FixError as error:
                self._shut_down(str(error))
            except OSError:
                self._shut_down(CLOSED)
        return readable

    def _read(self) -> None:
        self._socket.setblocking(False)
        with suppress(BlockingIOError, ssl.SSLWantReadError):  # Half a TLS record is no data yet.
            data = self._socket.recv(READ_BYTES)
            if not data:
                raise FixError(CLOSED)
            self._session.receive(data, time.time_ns())

    def _flush(self) -> None:
        if outbox := self._session.outbox:
            self._socket.settimeout(self._timeout)
            try:
                self._socket.sendall(outbox)
            except ConnectionError, ssl.SSLError:
                self._drain()
            except TimeoutError:
                self._shut_down("the exchange stopped reading, with a message half sent")
                raise
            finally:
                self._session.outbox = bytearray()

    def _drain(self) -> None:
        """Reads what the exchange sent before it closed the connection, such as its Logout."""
        with suppress(FixError, OSError):
            while self._selector.select(0):
                self._read()
        self._shut_down(CLOSED)

    def _shut_down(self, reason: str) -> None:
        self.close_reason = self.close_reason or reason
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)


def open_socket(address: tuple[str, int], timeout: float) -> socket.socket:
    """Connects over TCP, with Nagle's algorithm off so that each message leaves at once."""
    sock = socket.create_connection(address, timeout)
    set_no_delay(sock)
    return sock


def handshake_failure(host: str, port: int, error: OSError) -> str:
    """Explains a failed TLS handshake to the user of a command with the `--tls-*` options."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"the certificate of {host}:{port} is not trusted ({error.verify_message.rstrip('.')});"
            " give it or its authority as --tls-ca, and --connect to a name that it is for"
        )
    return f"TLS with {host}:{port} failed ({error}); {CERTIFICATE_HINT}"
