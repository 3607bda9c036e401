"""The binary gateway's sessions, and the way in for its connections.

Once it is open, a binary connection is one more of the FIX gateway's acceptor. So it has the same
delay, in one order with FIX, and the same timers, journal and message history.
"""

from collections.abc import Callable
from functools import partial

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import SecurityListed
from bumpex.gateway.binary.connection import BinaryConnection
from bumpex.gateway.binary.records import StreamsRecord
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.binary.settings import BinaryVenue
from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.session.message_store import FixMessageStore, TempFileMessageStore
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.state_store import StateStore
from bumpex.server.exchange.fix_gateway import FixGateway, session_limits, session_spec


class BinaryGateway:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        state_store: StateStore,
        fix: FixGateway,
        store_factory: Callable[[str], FixMessageStore] | None,
        find_order: Callable[[int], OrderState | None],
    ) -> None:
        self.venue = BinaryVenue(
            mic=settings.venue.encode(),
            edition=settings.fix.pillar.edition,
            engine=engine,
            time_ns=lambda: bus.time_ns,
            find_order=find_order,
            # The Login is delayed too.
            login_timeout_ns=settings.binary.login_timeout_s * NS_PER_S
            + settings.site_delay_us * NS_PER_US,
            heartbeat_timeout_ns=settings.binary.heartbeat_timeout_s * NS_PER_S,
            records=state_store.table("binary_streams", str, StreamsRecord),
        )
        self._acceptor = acceptor = fix.acceptor
        self.receive, self.disconnect, self.fail = fix.receive, fix.disconnect, fix.fail
        self.pause_writing, self.resume_writing = fix.pause_writing, fix.resume_writing
        self._owns_stores = store_factory is None
        limits = session_limits(settings)
        new_store = store_factory or (lambda name: TempFileMessageStore(limits.max_stored_bytes))
        self._sessions = [
            BinarySession(
                session_spec(each, settings),
                settings.comp_id,
                (new_store(each.comp_id), new_store(f"{each.comp_id} REF")),
                fix.clock,
                limits,
                acceptor.dirty_sessions,
                self.venue,
                user_id,
                bool(each.market_maker_in),
            )
            for user_id, each in enumerate(settings.binary_sessions, 1)
        ]
        acceptor.sessions |= {each.comp_id: each for each in self._sessions}
        bus.subscribe(SecurityListed, self._on_listed)

    def connect(self, connection: int, peer: str) -> None:
        self._acceptor.connect(connection, peer, partial(BinaryConnection, venue=self.venue))

    def follow(self, replaced: BinaryGateway) -> None:
        """Makes new streams take a higher SessNum than those of the exchange before a reset."""
        used = [each.sess_num for each in replaced.venue.records.values()]
        self.venue.last_sess_num = max([replaced.venue.last_sess_num, *used])

    def close(self) -> None:
        if self._owns_stores:
            for session in self._sessions:
                session.ref_store.clear()

    def _on_listed(self, event: SecurityListed) -> None:
        """A session that is away is brought up to date at its next Login."""
        for session in self._sessions:
            if session.is_logged_on:
                session.update_reference_data()
