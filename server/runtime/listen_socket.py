"""Opens the listening sockets, before anything else starts, so that a clash is a clear message."""

import errno
import socket


class ServerStartError(Exception):
    """The server cannot start. The message can be shown to the user as it is."""


def open_usual_or_free_port(host: str, port: int | None, usual: int, option: str) -> socket.socket:
    """Falls back to any free port if the user chose none and the usual one is taken."""
    try:
        return open_listen_socket(host, usual if port is None else port, option)
    except ServerStartError:
        if port is not None:
            raise
        return open_listen_socket(host, 0, option)


def open_listen_socket(host: str, port: int, option: str) -> socket.socket:
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        if host == "localhost":
            family = socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=512)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            hint = f"choose another with {option}, or 0 for any free one"
            raise ServerStartError(f"port {port} on {host} is already in use; {hint}") from None
        raise ServerStartError(f"cannot listen on {host}:{port}: {error}") from None
