"""The two addresses of the FIX gateway. One listens at a time, and a failover swaps them."""

import socket
import sys
from contextlib import suppress

from bumpex.config.fields import Address
from bumpex.server.runtime.fix_socket import accept_members
from bumpex.server.runtime.startup import CannotStart, listen
from bumpex.server.web.serving import Ready


class Sites:
    def __init__(self, ready: Ready, backup_port: int) -> None:
        self.active = self._primary = ready.fix
        self._live, self._members = ready.live, ready.members
        with listen(ready.fix.host, backup_port, "--backup-port") as probe:
            self.backup = Address(ready.fix.host, probe.getsockname()[1])
            self._family = probe.family
        self._spare = self._reserve()

    async def fail_over(self) -> None:
        """The exchange dies with no Logout, and a new one starts from what it had stored."""
        self._members.close()
        await self._live.crash_over()
        await self._swap()

    async def return_to_primary(self) -> None:
        if self.active != self._primary:
            self._members.close()
            await self._swap()

    async def _swap(self) -> None:
        self._spare.close()
        try:
            listening = listen(*self.backup, "--backup-port")
        except CannotStart:
            self._members = await accept_members(self._live, listen(*self.active, "--fix-port"))
            raise
        self.active, self.backup = self.backup, self.active
        self._spare = self._reserve()
        self._live.fix_port = self.active.port
        self._members = await accept_members(self._live, listening)

    def _reserve(self) -> socket.socket:
        """Keeps the idle port from being given to another program, yet refuses a client at once."""
        spare = socket.socket(self._family)
        if sys.platform == "linux":  # Elsewhere the client would be left waiting.
            spare.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            with suppress(OSError):
                spare.bind(self.backup)
        return spare

    def close(self) -> None:
        self._members.close()
        self._spare.close()
