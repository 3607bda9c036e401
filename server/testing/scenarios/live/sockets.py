"""A live scenario's FIX connections and feed sockets."""

import select
import socket
import ssl
import time
from contextlib import ExitStack, suppress

from bumpex.feeds.pcap import Datagram
from bumpex.line import handshake_failure
from bumpex.server.control.server_view import ServerView
from bumpex.server.testing.scenarios.live.fitting import feed_addresses
from bumpex.server.testing.scenarios.venue import Audience, Recorder, Unfit, Unreachable
from bumpex.server.tools.listen.sockets import CannotListen, listening

TIMEOUT_S = 10
READ_BYTES = 65_536


class Sockets:
    def __init__(
        self,
        host: str,
        server: ServerView,
        feeds: list[str],
        record: Recorder | None,
        tls: ssl.SSLContext | None,
    ) -> None:
        self._record, self._tls = record, tls
        self._address = (host, server.fix_port)
        self._fix: dict[int, socket.socket] = {}
        self._opened: set[int] = set()
        self._feeds: dict[socket.socket, str] = {}
        self._stack = ExitStack()
        for feed in feeds:
            try:
                self._feeds[self._join(server, feed)] = "xdp_a" if feed == "xdp" else feed
            except Unfit:
                self.close()
                raise

    def open(self, connection: int) -> None:
        if connection in self._opened:
            return
        self._opened.add(connection)
        host, port = self._address
        try:
            sock = self._fix[connection] = socket.create_connection(self._address, TIMEOUT_S)
        except OSError as error:
            raise Unreachable(f"cannot reach the FIX port {host}:{port}: {error}") from None
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._tls is not None:
            try:
                self._fix[connection] = self._tls.wrap_socket(sock, server_hostname=host)
            except OSError as error:
                raise Unreachable(handshake_failure(host, port, error)) from None

    def write(self, connection: int, data: bytes | None) -> None:
        if connection not in self._fix:
            return
        if data is None:
            self._fix.pop(connection).close()
            return
        with suppress(OSError):  # The next read finds that the line is gone.
            self._fix[connection].sendall(data)

    def read(self, audience: Audience, timeout_s: float) -> bool:
        """Passes on what waits, or comes in that time. Returns whether there was any."""
        numbers = {sock: number for number, sock in self._fix.items()}
        ready = select.select([*numbers, *self._feeds], [], [], max(0.0, timeout_s))[0]
        for sock in ready:
            try:
                data = _receive(sock)
            except ssl.SSLError as error:  # TLS 1.3 refuses a client after the handshake.
                raise Unreachable(handshake_failure(*self._address, error)) from None
            if data is None:
                continue
            if sock in self._feeds:
                if self._record is not None:
                    self._record(Datagram(time.time_ns(), sock.getsockname(), data))
                audience.publish(self._feeds[sock], data)
                continue
            if not data:
                self.write(numbers[sock], None)
            audience.send(numbers[sock], data or None)
        return bool(ready)

    def close(self) -> None:
        for connection in list(self._fix):
            self.write(connection, None)
        self._feeds.clear()
        self._stack.close()

    def _join(self, server: ServerView, feed: str) -> socket.socket:
        why = ""
        for address in feed_addresses(server, feed):
            host, _, port = address.rpartition(":")
            try:
                place = (socket.gethostbyname(host), int(port))
                return self._stack.enter_context(listening([place], self._interface(server)))[0]
            except (CannotListen, OSError) as error:
                why = str(error)
        raise Unfit(f"it expects the feed {feed}, which cannot be heard from here: {why}")

    def _interface(self, server: ServerView) -> str:
        """The server's own, if it is on this machine; else the one that leads to it."""
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(self._address)  # This only looks the route up, and sends nothing.
            own, peer = probe.getsockname()[0], probe.getpeername()[0]
        return server.feed_interface if own == peer else str(own)


def _receive(sock: socket.socket) -> bytes | None:
    """Empty once the line is gone. None if TLS has had only its own records, or half of one."""
    timeout_s = sock.gettimeout()
    sock.setblocking(False)
    try:
        return sock.recv(READ_BYTES)
    except (BlockingIOError, ssl.SSLWantReadError):
        return None
    except (ConnectionError, TimeoutError, ssl.SSLEOFError):
        return b""
    finally:
        sock.settimeout(timeout_s)
