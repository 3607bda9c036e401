"""The FIX acceptor, with the delay between it and each member's connection."""

from collections.abc import Callable

from bumpex.config.field_types import NS_PER_US
from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings
from bumpex.engine.market_events import DayStarted
from bumpex.gateway.session.acceptor import FixAcceptor
from bumpex.gateway.session.message_store import FixMessageStore
from bumpex.gateway.session.protocol import ApplicationHandler
from bumpex.gateway.session.settings import (
    CancelOnDisconnect,
    PillarSessionRules,
    SessionDaySettings,
    SessionLimits,
    SessionSpec,
)
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.core.persistent import Persistent
from bumpex.server.core.send_times import FixSendTimes
from bumpex.server.core.transport import ExchangeTransport
from bumpex.server.exchange.member_delay import MemberDelay
from bumpex.server.exchange.message_history import BATCH_MESSAGES, FixMessageHistory
from bumpex.server.exchange.session_persistence import SessionPersistence

SELF_TRADE_CODES = {
    "none": b"T",
    "cancel_newest": b"N",
    "cancel_oldest": b"O",
    "cancel_both": b"C",
    "decrement": b"D",
}
TIMESTAMP_DECIMALS = {"seconds": 0, "milliseconds": 3, "microseconds": 6, "nanoseconds": 9}


class FixGateway:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        idle_tasks: IdleTasks,
        delay: DelayLine,
        clock: RealTimeClock,
        transport: ExchangeTransport,
        application: ApplicationHandler,
        store_factory: Callable[[str], FixMessageStore] | None = None,
    ) -> None:
        session_specs = [session_spec(each, settings) for each in settings.fix_sessions]
        self.acceptor = FixAcceptor(
            settings.comp_id,
            session_specs,
            application,
            clock,
            session_limits(settings),
            store_factory,
            transport.consumed,
        )
        self.tap = self.acceptor.tap
        self.clock = clock
        self.message_history = FixMessageHistory(settings, self.tap, clock, idle_tasks)
        persistence = SessionPersistence(self.acceptor)
        self.persistent_components: dict[str, Persistent] = {"fix_sessions": persistence}
        bus.subscribe(DayStarted, lambda event: persistence.start_day())
        self.send_times = FixSendTimes()
        """Send times shared by the messages that await the next flush."""
        self._delay = MemberDelay(delay, clock, transport)

    def connect(self, connection: int, peer: str) -> None:
        """Opening a connection is not a communication, so it is not delayed."""
        self.acceptor.connect(connection, peer)

    def receive(self, connection: int, data: bytes, at_ns: int) -> None:
        self._delay.receive(self.acceptor.receive, connection, data, at_ns)

    def disconnect(self, connection: int) -> None:
        self._delay.notify(self.acceptor.disconnect, connection)

    def fail(self, connection: int, reason: str, is_probe: bool) -> None:
        """As `disconnect`, when the transport broke for a known reason."""
        self._delay.notify(self.acceptor.on_transport_error, connection, reason, is_probe)

    def pause_writing(self, connection: int) -> None:
        self.acceptor.pause_writing(connection)

    def resume_writing(self, connection: int) -> None:
        self.acceptor.resume_writing(connection)

    def tick(self) -> None:
        # The history goes first, so that it logs no message that the journal has yet to store.
        self.message_history.tick()
        self.acceptor.tick()

    def flush(self) -> None:
        """Puts the acceptor's output into the delay. Call after the journal has committed it."""
        if output := self.acceptor.drain():
            self._delay.send(output, self.send_times)
            self.send_times = FixSendTimes()
        if len(self.message_history.pending) >= BATCH_MESSAGES:
            self.message_history.limit_backlog()

    def flush_behind(self, follow_feeds: Callable[[Callable[[], None]], None]) -> None:
        """As `flush`, for output that must also wait until `follow_feeds` calls back."""
        if output := self.acceptor.drain():
            self._delay.send_held(output, self.send_times)
            self.send_times = FixSendTimes()
            follow_feeds(self._delay.release_held)
        self.flush()

    def close(self) -> None:
        self.acceptor.close()
        self.message_history.close()


def session_spec(config: SessionSettings, settings: Settings) -> SessionSpec:
    daily_reset = config.daily_reset
    if daily_reset is None:
        daily_reset = config.dialect != "standard" and settings.fix.pillar.daily_reset
    return SessionSpec(
        comp_id=config.comp_id,
        reset_on_logon=config.reset_on_logon,
        is_pillar=config.dialect != "standard",
        is_binary=config.dialect == "binary",
        password=config.password.get_secret_value().encode() if config.password else None,
        mpids=config.all_mpids,
        is_drop_copy=config.drop_copy is not None,
        defaults=SessionDaySettings(
            CancelOnDisconnect[config.cancel_on_disconnect.upper()],
            config.priority_updates,
            SELF_TRADE_CODES[config.self_trade],
        ),
        accepts_own_tags=config.unknown_tags != "reject",
        echoes_own_tags=config.unknown_tags == "echo",
        daily_reset=daily_reset,
        timestamp_decimals=TIMESTAMP_DECIMALS[config.timestamp_precision],
    )


def session_limits(settings: Settings) -> SessionLimits:
    fix = settings.fix
    return SessionLimits(
        max_message_bytes=fix.max_message_bytes,
        sending_time_tolerance_s=fix.sending_time_tolerance_s,
        # The Logon is delayed too.
        logon_timeout_s=fix.logon_timeout_s - (-settings.delay_us // 1_000_000),
        max_awaiting_logon=max(1, fix.max_connections // 2),
        max_backlog_bytes=fix.max_backlog_bytes,
        max_stored_bytes=fix.max_stored_bytes,
        delay_ns=settings.site_delay_us * NS_PER_US,
        pillar=PillarSessionRules(
            **fix.pillar.model_dump(include=set(PillarSessionRules.__annotations__))
        ),
    )
