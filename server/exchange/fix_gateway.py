"""The members' connections, with the delay between each of them and the FIX acceptor.

The delay holds raw bytes, so no message, however it is formed, can reach the acceptor sooner.
"""

from collections.abc import Callable
from typing import Final

from bumpex.config.fields import NS_PER_US
from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings
from bumpex.engine.publications import DayStarted
from bumpex.gateway.session.acceptor import Acceptor
from bumpex.gateway.session.conversation import Application
from bumpex.gateway.session.settings import (
    CancelOnDisconnect,
    ClientSpec,
    DaySettings,
    Limits,
    PillarRules,
)
from bumpex.gateway.session.store import Store
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import DelayLine, Path
from bumpex.server.core.dispatch import Dispatch
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.part import Part
from bumpex.server.core.spare_time import SpareTime
from bumpex.server.core.wire import Wire
from bumpex.server.exchange.session_records import SessionRecords
from bumpex.server.exchange.transcript import BATCH_EVENTS, Transcript

SLICE_BYTES: Final = 1024
"""Of one client's input that is worked through before its answers enter the delay."""
SELF_TRADE_CODES = {
    "none": b"T",
    "cancel_newest": b"N",
    "cancel_oldest": b"O",
    "cancel_both": b"C",
    "decrement": b"D",
}


class FixGateway:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        idle_tasks: SpareTime,
        delay: DelayLine,
        clock: Clock,
        wire: Wire,
        application: Application,
        stores: Callable[[str], Store] | None = None,
    ) -> None:
        clients = map(_client, settings.sessions)
        self.acceptor = Acceptor(
            settings.comp_id, clients, application, clock, _limits(settings), stores, wire.consumed
        )
        self.tap = self.acceptor.tap
        self.clock = clock
        self.transcript = Transcript(settings, self.tap, clock, idle_tasks)
        records = SessionRecords(self.acceptor, settings.fix.pillar.daily_reset)
        self.parts: dict[str, Part] = {"fix_sessions": records}
        bus.listen(DayStarted, lambda event: records.start_day())
        self.dispatch = Dispatch()
        """That of the messages that have not yet been flushed."""
        self._delay = delay
        self._wire = wire
        self._from_member = delay.paths[Path.FROM_MEMBER]
        self._to_member = delay.paths[Path.TO_MEMBER]

    def connect(self, connection: int, peer: str) -> None:
        """Opening a connection is not a communication, so it is known at once."""
        self.acceptor.connect(connection, peer)

    def receive(self, connection: int, data: bytes, at_ns: int) -> None:
        hold, deliver = self._delay.to_work.hold, self.acceptor.receive
        for start in range(0, len(data), SLICE_BYTES):
            piece = data[start : start + SLICE_BYTES]
            hold(self._from_member, at_ns, deliver, connection, piece, at_ns)

    def disconnect(self, connection: int) -> None:
        """The end of a connection waits behind what was sent on it."""
        now_ns, hang_up = self.clock.now_ns(), self.acceptor.disconnect
        self._delay.to_work.hold(self._from_member, now_ns, hang_up, connection)

    def fail(self, connection: int, reason: str, is_probe: bool) -> None:
        """As `disconnect`, when the transport broke for a known reason."""
        now_ns, fail = self.clock.now_ns(), self.acceptor.fail
        self._delay.to_work.hold(self._from_member, now_ns, fail, connection, reason, is_probe)

    def tick(self) -> None:
        self.transcript.tick()  # First, so that it logs nothing that the journal lacks.
        self.acceptor.tick()

    def flush(self) -> None:
        """Puts what is ready into the delay. The journal has it by now."""
        if output := self.acceptor.drain():
            dispatch, self.dispatch = self.dispatch, Dispatch()
            dispatch.ready_ns = now_ns = self.clock.now_ns()
            hold = self._delay.to_send.hold
            for connection, data in output:
                hold(self._to_member, now_ns, self._release, dispatch, connection, data)
        if len(self.transcript.fresh) >= BATCH_EVENTS:
            self.transcript.keep_up()

    def close(self) -> None:
        self.acceptor.close()
        self.transcript.close()

    def _release(self, dispatch: Dispatch, connection: int, data: bytes | None) -> None:
        dispatch.left_ns = dispatch.left_ns or self.clock.now_ns()
        self._wire.send(connection, data)


def _client(given: SessionSettings) -> ClientSpec:
    return ClientSpec(
        comp_id=given.comp_id,
        reset_on_logon=given.reset_on_logon,
        is_pillar=given.dialect == "pillar",
        password=given.password.get_secret_value().encode() if given.password else None,
        mpids=given.all_mpids,
        is_drop_copy=given.drop_copy is not None,
        defaults=DaySettings(
            CancelOnDisconnect[given.cancel_on_disconnect.upper()],
            given.priority_updates,
            SELF_TRADE_CODES[given.self_trade],
        ),
    )


def _limits(settings: Settings) -> Limits:
    fix = settings.fix
    return Limits(
        max_message_bytes=fix.max_message_bytes,
        sending_time_tolerance_s=fix.sending_time_tolerance_s,
        # The Logon is delayed too.
        logon_timeout_s=fix.logon_timeout_s - (-settings.delay_us // 1_000_000),
        max_awaiting_logon=max(1, fix.max_connections // 2),
        max_backlog_bytes=fix.max_backlog_bytes,
        max_stored_bytes=fix.max_stored_bytes,
        delay_ns=settings.leg_us * NS_PER_US,
        pillar=PillarRules(**fix.pillar.model_dump(include=set(PillarRules.__annotations__))),
    )
