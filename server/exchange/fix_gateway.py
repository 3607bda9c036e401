"""The members' connections, with the delay between each of them and the FIX acceptor.

The delay holds raw bytes, so no message, however it is formed, can reach the acceptor sooner.
"""

from bumpex.config.settings import Settings
from bumpex.gateway.session.acceptor import Acceptor
from bumpex.gateway.session.conversation import Application
from bumpex.gateway.session.settings import ClientSpec, Limits
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine, Path
from bumpex.server.exchange.part import Part
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.exchange.wire import Wire

SLICE_BYTES = 1024
"""Of one client's input that is worked through before due output gets its turn."""


class FixGateway:
    def __init__(
        self,
        settings: Settings,
        board: Switchboard,
        delay: DelayLine,
        clock: Clock,
        wire: Wire,
        application: Application,
    ) -> None:
        clients = [ClientSpec(each.comp_id, each.reset_on_logon) for each in settings.sessions]
        self.acceptor = Acceptor(settings.comp_id, clients, application, clock, _limits(settings))
        self.parts: dict[str, Part] = {}
        self._delay = delay
        self._clock = clock
        self._wire = wire
        self._from_member = delay.paths[Path.FROM_MEMBER]
        self._to_member = delay.paths[Path.TO_MEMBER]

    def connect(self, connection: int, peer: str) -> None:
        """Opening a connection is not a communication, so it is known at once."""
        self.acceptor.connect(connection, peer)

    def receive(self, connection: int, data: bytes, at_ns: int) -> None:
        for start in range(0, len(data), SLICE_BYTES):
            piece = data[start : start + SLICE_BYTES]
            self._delay.to_work.hold(self._from_member, at_ns, self._deliver, connection, piece)

    def disconnect(self, connection: int) -> None:
        """The end of a connection waits behind what was sent on it."""
        self._delay.to_work.hold(self._from_member, self._clock.now_ns(), self._hang_up, connection)

    def tick(self) -> None:
        self.acceptor.tick()

    def flush(self) -> None:
        """Puts what is ready into the delay. The journal has it by now."""
        for connection, data in self.acceptor.drain():
            self._hold(connection, data)

    def close(self) -> None:
        self.acceptor.close()

    def _deliver(self, connection: int, data: bytes) -> None:
        self.acceptor.receive(connection, data)
        self._wire.consumed(connection, len(data))

    def _hang_up(self, connection: int) -> None:
        self.acceptor.disconnect(connection)
        self._hold(connection, None)

    def _hold(self, connection: int, data: bytes | None) -> None:
        self._delay.to_send.hold(
            self._to_member, self._clock.now_ns(), self._wire.send, connection, data
        )


def _limits(settings: Settings) -> Limits:
    given = settings.fix.model_dump(include=set(Limits.__slots__))
    given["logon_timeout_s"] += -(-settings.delay_us // 1_000_000)  # The Logon is delayed too.
    return Limits(**given, max_awaiting_logon=max(1, settings.fix.max_connections // 2))
