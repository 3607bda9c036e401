"""Receives UDP datagrams from multicast groups and unicast addresses."""

import select
import socket
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from ipaddress import IPv4Address

from bumpex.feeds.pcap import Address, Datagram
from bumpex.socket_options import set_buffer_size

RECEIVE_BUFFER_BYTES = 4 << 20
"""The receive buffer size requested for each socket. The kernel may grant less."""
MAX_BACKLOG = 20_000
"""The most datagrams that may wait between being received and being processed."""
_MAX_DATAGRAM_BYTES = 65_535
_IDLE_TIMEOUT_S = 0.05


class CannotListen(Exception):
    pass


@contextmanager
def open_udp_sockets(addresses: Sequence[Address], interface: str) -> Iterator[list[socket.socket]]:
    with ExitStack() as stack:
        sockets = []
        for host, port in addresses:
            sock = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            try:
                _bind(sock, host, port, interface)
            except OSError as error:
                through = f" through {interface}" if IPv4Address(host).is_multicast else ""
                reason = error.strerror or error
                raise CannotListen(f"cannot listen on {host}:{port}{through}: {reason}") from error
            sockets.append(sock)
        yield sockets


def receive(sockets: Sequence[socket.socket]) -> Iterator[Datagram | None]:
    """Yields datagrams, or None when idle. Reads the sockets in turn, to keep the lines in step.

    The sockets are drained before each datagram is yielded, since kernel buffers may be small.
    """
    destinations = {sock: sock.getsockname() for sock in sockets}
    backlog: deque[Datagram] = deque()
    busy = False
    while True:
        wait_s = 0 if busy or backlog else _IDLE_TIMEOUT_S
        readable = select.select(sockets, [], [], wait_s)[0] if len(backlog) < MAX_BACKLOG else []
        if not readable:
            busy = bool(backlog)
            yield backlog.popleft() if backlog else None
        for sock in readable:
            try:
                payload, source = sock.recvfrom(_MAX_DATAGRAM_BYTES)
            except BlockingIOError:
                continue  # A datagram with a bad checksum can make a socket look readable.
            backlog.append(Datagram(time.time_ns(), destinations[sock], payload, source))


def _bind(sock: socket.socket, host: str, port: int, interface: str) -> None:
    sock.setblocking(False)
    set_buffer_size(sock, socket.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
    if IPv4Address(host).is_multicast:
        # Other listeners may share the group. Linux asks for the first option, macOS the second.
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with suppress(OSError):
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        membership = socket.inet_aton(host) + socket.inet_aton(interface)
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    # Binding to the group, not the wildcard, keeps out other groups that use the same port.
    sock.bind((host, port))
