"""The two addresses of the FIX gateway. One listens at a time, and a failover swaps them."""

from bumpex.config.fields import Address
from bumpex.server.runtime.fix_socket import accept_members
from bumpex.server.runtime.serving import Ready
from bumpex.server.runtime.startup import CannotStart, listen


class Sites:
    def __init__(self, ready: Ready, backup_port: int) -> None:
        self.active = self._primary = ready.fix
        self._live, self._members = ready.live, ready.members
        # It is let go again, so that a client that tries it too soon is refused at once.
        with listen(ready.fix.host, backup_port, "--backup-port") as probe:
            self.backup = Address(ready.fix.host, probe.getsockname()[1])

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
        try:
            listening = listen(*self.backup, "--backup-port")
        except CannotStart:
            self._members = await accept_members(self._live, listen(*self.active, "--fix-port"))
            raise
        self.active, self.backup = self.backup, self.active
        self._live.fix_port = self.active.port
        self._members = await accept_members(self._live, listening)

    def close(self) -> None:
        self._members.close()
