"""One member's TCP connection, in any protocol. It hands the delay its bytes and their arrival."""

import asyncio
import socket
import ssl
from collections.abc import Callable
from time import monotonic_ns
from typing import TYPE_CHECKING, cast

from bumpex.config.field_types import NS_PER_US
from bumpex.server.core.transport import MemberGateway
from bumpex.server.runtime.read_budget import ReadBudget
from bumpex.server.runtime.stamped_transport import StampedServer, StampedTransport
from bumpex.server.runtime.tls import TlsFailure, TlsLayer, server_context

if TYPE_CHECKING:
    from bumpex.server.runtime.live_exchange import LiveExchange

CLOSING_GRACE_S = 5


class MemberSocket(asyncio.Protocol):
    def __init__(
        self,
        live: LiveExchange,
        gateway: Callable[[], MemberGateway],
        tls: ssl.SSLContext | None = None,
    ) -> None:
        """`gateway` is called for each use, because a reset or a failover replaces the exchange."""
        self._live = live
        self.gateway = gateway
        self._tls = TlsLayer(tls) if tls else None
        self._connection_id = 0
        self._delay_ns = live.settings.site_delay_us * NS_PER_US
        self._read_budget = ReadBudget(
            live.settings.site_delay_us, monotonic_ns(), live.active_clients
        )
        self._arrived_ns = 0
        self._is_held_back = self._ended = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(StampedTransport, transport)
        self._transport.read_size = self._read_size
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self._connection_id = self._live.register_socket(self, f"{host}:{port}")

    def _read_size(self) -> int:
        waiting, now_ns = self._transport.unread_bytes() or 1, monotonic_ns()  # 1 finds the end.
        size = self._read_budget.admit(waiting, now_ns)
        if self._is_held_back:
            # A flood's bytes have waited in the kernel. They must not pass input that is overdue.
            self._arrived_ns = max(self._arrived_ns, now_ns - self._delay_ns)
        self._is_held_back = size < waiting
        if not size:
            self._pause_reading()
        return size

    def data_received(self, data: bytes) -> None:
        self._arrived_ns = max(self._arrived_ns, self._transport.received_ns)
        if self._tls is None:
            self._forward(data)
        elif not self._ended:
            self._decrypt(self._tls, data)

    def _decrypt(self, tls: TlsLayer, data: bytes) -> None:
        try:
            self._forward(tls.decrypt(data))
        except TlsFailure as failure:
            self._ended = True
            self.gateway().fail(self._connection_id, str(failure), failure.is_probe)
            self._live.wakeup_timer.rearm()
        if output := tls.take_output():
            self._transport.write(output)
        if tls.peer_closed:
            self._disconnect()

    def _forward(self, data: bytes) -> None:
        self._read_budget.on_queued(len(data))
        self.gateway().receive(self._connection_id, data, self._arrived_ns)
        if self._is_held_back and not self._read_budget.steady_room_bytes:
            self._pause_reading()
        wakeup_timer = self._live.wakeup_timer
        wakeup_timer.on_client_input(self._arrived_ns)
        wakeup_timer.rearm()

    def _pause_reading(self) -> None:
        self._transport.pause_reading()
        self._live.reads_paused += 1

    def consumed(self, size: int) -> None:
        self._read_budget.on_consumed(size)
        if self._is_held_back and self._read_budget.steady_room_bytes and not self._ended:
            self._transport.resume_reading()

    def eof_received(self) -> bool:
        """Stays open, so that the answers still in the delay reach a client that half-closes."""
        self._disconnect()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._disconnect()
        self._live.sockets.pop(self._connection_id, None)

    def pause_writing(self) -> None:
        self.gateway().pause_writing(self._connection_id)

    def resume_writing(self) -> None:
        self.gateway().resume_writing(self._connection_id)
        self._live.wakeup_timer.rearm()

    def send(self, data: bytes | None) -> None:
        transport = self._transport
        if transport.is_closing():
            return
        if (tls := self._tls) is not None:
            if data is None:
                tls.shutdown()
            else:
                tls.encrypt(data)
            transport.write(tls.take_output())
        elif data is not None:
            transport.write(data)
        if data is not None:
            return
        self._ended = True
        if transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(CLOSING_GRACE_S, transport.abort)
        transport.close()

    def _disconnect(self) -> None:
        if not self._ended:
            self._ended = True
            self.gateway().disconnect(self._connection_id)
            self._live.wakeup_timer.rearm()


def start_fix_server(live: LiveExchange, listen_socket: socket.socket) -> StampedServer:
    return start_member_server(live, listen_socket, lambda: live.exchange.fix)


def start_member_server(
    live: LiveExchange, listen_socket: socket.socket, gateway: Callable[[], MemberGateway]
) -> StampedServer:
    """TLS covers every gateway, so that none is a way round the check of client certificates."""
    tls = server_context(live.settings.fix.tls) if live.settings.fix.tls else None
    return StampedServer(listen_socket, lambda: MemberSocket(live, gateway, tls), live.reader)
