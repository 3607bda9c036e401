"""The UDP socket where ITCH's clients ask for messages again, and from which they are answered."""

import asyncio
import socket
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from bumpex.config.field_types import Address
from bumpex.server.runtime.listen_socket import ServerStartError
from bumpex.server.runtime.live_exchange import LiveExchange

READ_BYTES = 64
"""More than a request has, so that a longer datagram is seen to be too long."""


def start_itch_request_server(live: LiveExchange, stack: ExitStack, port: int) -> Address:
    """Falls back to any free port if `port` is taken, unless the user chose it."""
    host = live.settings.host
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    sock = stack.enter_context(socket.socket(family, socket.SOCK_DGRAM))
    sock.setblocking(False)
    try:
        sock.bind((host, port))
    except OSError as error:
        if live.settings.feeds.request_port:
            why = f"cannot listen on UDP {Address(host, port)}: {error.strerror}"
            raise ServerStartError(f"{why}; choose another with --request-port") from None
        sock.bind((host, 0))
    loop = asyncio.get_running_loop()
    loop.add_reader(sock, _read_request, live, sock)
    stack.callback(loop.remove_reader, sock)
    return Address(*sock.getsockname()[:2])


def _read_request(live: LiveExchange, sock: socket.socket) -> None:
    """Reads one request a turn, so that a flood of them cannot hold up order entry."""
    try:
        request, source = sock.recvfrom(READ_BYTES)
    except OSError:
        return
    if rerequests := live.exchange.market_data.recovery.itch:
        rerequests.receive(request, partial(_send_answer, sock, source))
        live.wakeup_timer.rearm()


def _send_answer(sock: socket.socket, source: Any, packet: bytes) -> None:
    with suppress(OSError):  # An answer that cannot go is lost, and the client asks again.
        sock.sendto(packet, source)
