"""A live scenario's FIX and binary connections and feed sockets."""

import select
import socket
import ssl
import time
from contextlib import ExitStack, suppress

from bumpex.connection import handshake_failure, open_socket
from bumpex.feeds.pcap import Datagram
from bumpex.server.control.server_view import ServerView
from bumpex.server.testing.scenarios.live.compatibility import feed_addresses
from bumpex.server.testing.scenarios.venue import (
    DatagramRecorder,
    ExchangeListener,
    ScenarioUnsupported,
    ServerUnreachable,
)
from bumpex.server.tools.listen.sockets import CannotListen, open_udp_sockets

TIMEOUT_S = 10
READ_BYTES = 65_536


class ScenarioSockets:
    def __init__(
        self,
        host: str,
        server: ServerView,
        feeds: list[str],
        record: DatagramRecorder | None,
        tls: ssl.SSLContext | None,
    ) -> None:
        self._record, self._tls = record, tls
        self._address = (host, server.fix_port)
        self._fix_sockets: dict[int, socket.socket] = {}
        self._binary_port = server.binary_port or 0
        self.binary_connections: set[int] = set()
        self._opened: set[int] = set()
        self._feed_sockets: dict[socket.socket, str] = {}
        self._stack = ExitStack()
        for feed in feeds:
            try:
                self._feed_sockets[self._join_feed(server, feed)] = (
                    "xdp_a" if feed == "xdp" else feed
                )
            except ScenarioUnsupported:
                self.close()
                raise

    def open(self, connection: int) -> None:
        if connection in self._opened:
            return
        self._opened.add(connection)
        (host, port), kind = self._address, "FIX"
        if connection in self.binary_connections:
            port, kind = self._binary_port, "binary"
        try:
            sock = self._fix_sockets[connection] = open_socket((host, port), TIMEOUT_S)
        except OSError as error:
            raise ServerUnreachable(
                f"cannot reach the {kind} port {host}:{port}: {error}"
            ) from None
        if self._tls is not None:
            try:
                self._fix_sockets[connection] = self._tls.wrap_socket(sock, server_hostname=host)
            except OSError as error:
                raise ServerUnreachable(handshake_failure(host, port, error)) from None

    def write(self, connection: int, data: bytes | None) -> None:
        if connection not in self._fix_sockets:
            return
        if data is None:
            self._fix_sockets.pop(connection).close()
            return
        with suppress(OSError):  # The next read detects the lost connection.
            self._fix_sockets[connection].sendall(data)

    def read(self, listener: ExchangeListener, timeout_s: float) -> bool:
        """Gives the listener the data that arrives within the timeout. Returns whether any did."""
        numbers = {sock: number for number, sock in self._fix_sockets.items()}
        ready = select.select([*numbers, *self._feed_sockets], [], [], max(0.0, timeout_s))[0]
        for sock in ready:
            try:
                data = _receive(sock)
            except ssl.SSLError as error:  # TLS 1.3 refuses a client after the handshake.
                raise ServerUnreachable(handshake_failure(*self._address, error)) from None
            if data is None:
                continue
            if sock in self._feed_sockets:
                if self._record is not None:
                    self._record(Datagram(time.time_ns(), sock.getsockname(), data))
                listener.publish(self._feed_sockets[sock], data)
                continue
            if not data:
                self.write(numbers[sock], None)
            listener.send(numbers[sock], data or None)
        return bool(ready)

    def close(self) -> None:
        for connection in list(self._fix_sockets):
            self.write(connection, None)
        self._feed_sockets.clear()
        self._stack.close()

    def _join_feed(self, server: ServerView, feed: str) -> socket.socket:
        reason = ""
        for address in feed_addresses(server, feed):
            host, _, port = address.rpartition(":")
            try:
                endpoint = (socket.gethostbyname(host), int(port))
                return self._stack.enter_context(
                    open_udp_sockets([endpoint], self._multicast_interface(server))
                )[0]
            except (CannotListen, OSError) as error:
                reason = str(error)
        raise ScenarioUnsupported(
            f"it expects the feed {feed}, which cannot be heard from here: {reason}"
        )

    def _multicast_interface(self, server: ServerView) -> str:
        """The server's feed interface if it is local, otherwise the interface that routes to it."""
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(self._address)  # This only looks the route up, and sends nothing.
            local, peer = probe.getsockname()[0], probe.getpeername()[0]
        return server.feed_interface if local == peer else str(local)


def _receive(sock: socket.socket) -> bytes | None:
    """Returns b"" at disconnect, and None if TLS has delivered no application data yet."""
    timeout_s = sock.gettimeout()
    sock.setblocking(False)
    try:
        return sock.recv(READ_BYTES)
    except BlockingIOError, ssl.SSLWantReadError:
        return None
    except ConnectionError, TimeoutError, ssl.SSLEOFError:
        return b""
    finally:
        sock.settimeout(timeout_s)
