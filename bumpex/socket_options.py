"""Socket options that only tune a socket, so that a kernel's refusal must not stop its use."""

import socket
from contextlib import suppress

MIN_BUFFER_BYTES = 64 * 1024


def set_buffer_size(sock: socket.socket, option: int, size: int) -> None:
    """Sets SO_SNDBUF or SO_RCVBUF, halving a size that is refused, or else keeps the default.

    Linux caps a size that is too large, but macOS and the BSDs refuse it.
    """
    while size >= MIN_BUFFER_BYTES:
        with suppress(OSError):
            sock.setsockopt(socket.SOL_SOCKET, option, size)
            return
        size //= 2


def set_no_delay(sock: socket.socket) -> None:
    """Turns Nagle's algorithm off. macOS refuses this once the peer has reset the connection."""
    with suppress(OSError):
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
