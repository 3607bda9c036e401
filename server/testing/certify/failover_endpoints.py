"""The two addresses of the client's gateway. One listens at a time, and a failover swaps them."""

import socket
import sys
from contextlib import suppress

from bumpex.config.field_types import Address
from bumpex.server.runtime.binary_socket import start_binary_server
from bumpex.server.runtime.listen_socket import ServerStartError, open_listen_socket
from bumpex.server.runtime.member_socket import start_fix_server
from bumpex.server.web.lifecycle import RunningServer


class FailoverEndpoints:
    def __init__(self, server: RunningServer, backup_port: int, is_binary: bool = False) -> None:
        self.active = self._primary = server.services["binary"] if is_binary else server.fix
        self._live, self._is_binary = server.live, is_binary
        self._listener = (server.binary_server if is_binary else None) or server.fix_server
        with open_listen_socket(server.fix.host, backup_port, "--backup-port") as probe:
            self.backup = Address(server.fix.host, probe.getsockname()[1])
            self._family = probe.family
        self._reserved_socket = self._reserve_backup_port()

    async def fail_over(self) -> None:
        """Kills the exchange with no Logout, and restarts it from its journal on the other port."""
        self._listener.close()
        await self._live.simulate_failover()
        await self._swap()

    async def return_to_primary(self) -> None:
        if self.active != self._primary:
            self._listener.close()
            await self._swap()

    async def _swap(self) -> None:
        self._reserved_socket.close()
        try:
            listening = open_listen_socket(*self.backup, "--backup-port")
        except ServerStartError:
            option = "--binary-port" if self._is_binary else "--fix-port"
            self._listen(open_listen_socket(*self.active, option))
            raise
        self.active, self.backup = self.backup, self.active
        self._reserved_socket = self._reserve_backup_port()
        self._listen(listening)

    def _listen(self, listening: socket.socket) -> None:
        if self._is_binary:
            self._listener = start_binary_server(self._live, listening)
        else:
            self._live.fix_port = self.active.port
            self._listener = start_fix_server(self._live, listening)

    def _reserve_backup_port(self) -> socket.socket:
        """Binds the idle port without listening, so it stays reserved but refuses connections."""
        reserved = socket.socket(self._family)
        if sys.platform == "linux":  # On other systems, a client's connect would hang.
            reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            with suppress(OSError):
                reserved.bind(self.backup)
        return reserved

    def close(self) -> None:
        self._listener.close()
        self._reserved_socket.close()
