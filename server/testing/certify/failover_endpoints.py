"""The two addresses of the FIX gateway. One listens at a time, and a failover swaps them."""

import socket
import sys
from contextlib import suppress

from bumpex.config.field_types import Address
from bumpex.server.runtime.listen_socket import ServerStartError, open_listen_socket
from bumpex.server.runtime.member_socket import start_fix_server
from bumpex.server.web.lifecycle import RunningServer


class FailoverEndpoints:
    def __init__(self, server: RunningServer, backup_port: int) -> None:
        self.active = self._primary = server.fix
        self._live, self._fix_listener = server.live, server.fix_server
        with open_listen_socket(server.fix.host, backup_port, "--backup-port") as probe:
            self.backup = Address(server.fix.host, probe.getsockname()[1])
            self._family = probe.family
        self._reserved_socket = self._reserve_backup_port()

    async def fail_over(self) -> None:
        """Kills the exchange with no Logout, and restarts it from its journal on the other port."""
        self._fix_listener.close()
        await self._live.simulate_failover()
        await self._swap()

    async def return_to_primary(self) -> None:
        if self.active != self._primary:
            self._fix_listener.close()
            await self._swap()

    async def _swap(self) -> None:
        self._reserved_socket.close()
        try:
            listening = open_listen_socket(*self.backup, "--backup-port")
        except ServerStartError:
            self._fix_listener = start_fix_server(
                self._live, open_listen_socket(*self.active, "--fix-port")
            )
            raise
        self.active, self.backup = self.backup, self.active
        self._reserved_socket = self._reserve_backup_port()
        self._live.fix_port = self.active.port
        self._fix_listener = start_fix_server(self._live, listening)

    def _reserve_backup_port(self) -> socket.socket:
        """Binds the idle port without listening, so it stays reserved but refuses connections."""
        reserved = socket.socket(self._family)
        if sys.platform == "linux":  # On other systems, a client's connect would hang.
            reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            with suppress(OSError):
                reserved.bind(self.backup)
        return reserved

    def close(self) -> None:
        self._fix_listener.close()
        self._reserved_socket.close()
