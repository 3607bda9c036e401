"""Opens the binary gateway's port. Its connections are `MemberSocket`s, as FIX's are."""

import socket

import structlog

from bumpex.config.binary import BINARY_VENUE, DEFAULT_BINARY_PORT
from bumpex.config.settings import Settings
from bumpex.server.runtime.listen_socket import open_usual_or_free_port
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.runtime.member_socket import start_member_server
from bumpex.server.runtime.stamped_transport import StampedServer

log = structlog.get_logger()


def open_binary_port(settings: Settings) -> socket.socket | None:
    """Returns None if the venue has no binary gateway, or the config has no use for it."""
    port = settings.binary_port
    if settings.venue != BINARY_VENUE:
        if port:
            log.warning("binary_port_unused", why="only NYSE American has the binary gateway")
        return None
    if port is None and not settings.binary_sessions:
        return None
    return open_usual_or_free_port(settings.host, port, DEFAULT_BINARY_PORT, "--binary-port")


def start_binary_server(live: LiveExchange, listen_socket: socket.socket) -> StampedServer:
    live.binary_port = listen_socket.getsockname()[1]
    return start_member_server(live, listen_socket, lambda: live.exchange.binary)
