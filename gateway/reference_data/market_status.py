"""The phase of the day and the halts, kept from market events, in FIX's status codes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from bumpex.engine import market_events as events
from bumpex.engine.engine import Engine
from bumpex.engine.states import HaltReason, Phase
from bumpex.gateway.dictionary.body_encoder import BodyFields
from bumpex.gateway.dictionary.versions import APPL_VER_FIX50SP2, FixVersion
from bumpex.gateway.session.session import FixSession

HALTED, RESUMED, READY, _NOT_AVAILABLE, _PRE_OPEN = 2, 3, 17, 18, 21
"""Values of SecurityTradingStatus (326)."""
_SESSION_HALTED, _SESSION_OPEN, _SESSION_CLOSED, _SESSION_PRE_OPEN = 1, 2, 3, 4
"""Values of TradSesStatus (340)."""
TRADING_SESSIONS = {Phase.EARLY: b"1", Phase.CORE: b"2", Phase.LATE: b"3"}
"""TradingSessionID (336), as on an order."""
_HALT_CODES = {
    HaltReason.NEWS_RELEASED: (b"D", b"0"),
    HaltReason.ORDER_IMBALANCE: (b"I", b"2"),
    HaltReason.REGULATORY: (b"M", b"3"),
    HaltReason.NEWS_PENDING: (b"P", b"4"),
    HaltReason.OPERATIONAL: (b"X", b"5"),
}
"""HaltReason (327) as a letter, and as FIX 5.0 SP2's number. FIX has none for the other halts."""
_CIRCUIT_BREAKERS = frozenset(
    {HaltReason.CIRCUIT_BREAKER_1, HaltReason.CIRCUIT_BREAKER_2, HaltReason.CIRCUIT_BREAKER_3}
)


@dataclass(slots=True)
class MarketStatus:
    phase: Phase
    halts: dict[str, HaltReason]

    @classmethod
    def read(cls, engine: Engine) -> Self:
        halts = {symbol: each.halt for symbol, each in engine.markets.items() if each.halt}
        return cls(engine.state.phase, halts)

    def apply(self, market_events: Iterable[events.MarketEvent]) -> bool:
        """Returns whether any of the events was about a status."""
        has_changed = False
        for event in market_events:
            match event:
                case events.DayStarted():
                    self.phase, self.halts = Phase.CLOSED, {}
                case events.PhaseChanged():
                    self.phase = event.phase
                case events.Halted():
                    self.halts[event.symbol] = event.reason
                case events.Resumed():
                    self.halts.pop(event.symbol, None)
                case _:
                    continue
            has_changed = True
        return has_changed

    def of_security(self, symbol: str, recipient: FixSession) -> BodyFields:
        if halt := self.halts.get(symbol):
            codes = _HALT_CODES.get(halt)
            code = codes[recipient.appl_ver_id == APPL_VER_FIX50SP2] if codes else None
            return {326: HALTED, 327: code, 58: halt.value.encode()}
        if self.phase in TRADING_SESSIONS:
            return {326: READY}
        is_pre_open = self.phase is Phase.PRE_OPEN and recipient.version is not FixVersion.FIX42
        return {326: _PRE_OPEN if is_pre_open else _NOT_AVAILABLE}

    def of_session(self, session_id: bytes | None) -> BodyFields:
        """With no id, the session in progress, or the early one before it, or else the core."""
        current = TRADING_SESSIONS.get(self.phase)
        if self.phase is Phase.CLOSED:
            return {336: session_id or TRADING_SESSIONS[Phase.CORE], 340: _SESSION_CLOSED}
        session_id = session_id or current or TRADING_SESSIONS[Phase.EARLY]
        if current is None or session_id > current:
            status = _SESSION_PRE_OPEN
        elif session_id < current:
            status = _SESSION_CLOSED
        else:
            is_halted = not _CIRCUIT_BREAKERS.isdisjoint(self.halts.values())
            status = _SESSION_HALTED if is_halted else _SESSION_OPEN
        return {336: session_id, 340: status}
