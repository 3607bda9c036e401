"""One connection of a client's FIX session. A thread keeps it alive while the caller is busy."""

import selectors
import socket
import ssl
import threading
import time
from contextlib import suppress

from bumpex.initiator import Fields
from bumpex.session import ClientSession, FixError

CLOSED = "the exchange closed the connection"
CERTIFICATE_HINT = "if the server has a client CA, give --tls-cert and --tls-key"
READ_BYTES = 65_536
TICK_S = 0.05
MAX_UNREAD = 100_000
"""Beyond this many messages the thread stops reading, and TCP holds the exchange back."""


class Line:
    def __init__(
        self,
        session: ClientSession,
        address: tuple[str, int],
        tls: ssl.SSLContext | None,
        timeout: float,
    ) -> None:
        self._session = session
        self._timeout = timeout
        self._socket = socket.create_connection(address, timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls is not None:
            self._socket = tls.wrap_socket(self._socket, server_hostname=address[0])
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._socket, selectors.EVENT_READ)
        self._using = threading.Lock()
        """Over the session and the socket."""
        self._reading = threading.Lock()
        """Held while waiting for bytes, so that no other thread takes them meanwhile."""
        self._closed = threading.Event()
        self.ended: str | None = None
        """Why the connection is over."""

    def keep_alive(self) -> None:
        threading.Thread(target=self._keep_alive, name="bumpex-fix", daemon=True).start()

    def send(self, msg_type: str, fields: Fields) -> None:
        with self._using:
            if self.ended is None:
                self._session.send(msg_type, fields, time.time_ns())
                self._flush()
            if self.ended is not None:
                raise FixError(self.ended)

    def wait(self, timeout: float) -> None:
        """Returns once the session's inbox has a message."""
        deadline = time.monotonic() + timeout
        with self._reading:
            while not self._session.inbox:
                if self.ended is not None:
                    raise FixError(self.ended)
                left_s = deadline - time.monotonic()
                self._work(min(max(left_s, 0), TICK_S))
                if left_s <= 0 and not self._session.inbox and self.ended is None:
                    raise TimeoutError(f"no FIX message came in {timeout:g} s")

    def close(self) -> None:
        self._closed.set()
        self.ended = self.ended or "the client has disconnected"
        with self._reading, self._using:
            self._selector.close()
            self._socket.close()

    def _keep_alive(self) -> None:
        while not self._closed.wait(TICK_S) and self.ended is None:
            if self._reading.acquire(blocking=False):
                try:
                    while self.ended is None and self._work(0):
                        pass
                finally:
                    self._reading.release()

    def _work(self, wait_s: float) -> bool:
        """Returns whether anything came."""
        wanted = len(self._session.inbox) < MAX_UNREAD
        readable = wanted and bool(self._selector.select(wait_s))
        with self._using:
            try:
                if readable:
                    self._read()
                self._session.tick(time.time_ns())
                self._flush()
            except FixError as error:
                self._end(str(error))
            except OSError:
                self._end(CLOSED)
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
            except (ConnectionError, ssl.SSLError):
                self._drain()
            except TimeoutError:
                self._end("the exchange stopped reading, with a message half sent")
                raise
            finally:
                self._session.outbox = bytearray()

    def _drain(self) -> None:
        """What the exchange said before it closed, such as its Logout, is still worth having."""
        with suppress(FixError, OSError):
            while self._selector.select(0):
                self._read()
        self._end(CLOSED)

    def _end(self, why: str) -> None:
        self.ended = self.ended or why
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)


def handshake_failure(host: str, port: int, error: OSError) -> str:
    """In words for the user of a command that has the `--tls-*` options."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"the certificate of {host}:{port} is not trusted ({error.verify_message.rstrip('.')});"
            " give it or its authority as --tls-ca, and --connect to a name that it is for"
        )
    return f"TLS with {host}:{port} failed ({error}); {CERTIFICATE_HINT}"
