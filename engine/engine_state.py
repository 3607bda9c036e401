"""What all symbols share: the rules, the time of day, the id counters and the event list."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from bumpex.engine.audit_notes import AuditNote
from bumpex.engine.order_events import EngineEvent
from bumpex.engine.prices import INFINITY
from bumpex.engine.rules import VenueRules
from bumpex.engine.states import Auction, DirectedWindow, Phase

if TYPE_CHECKING:
    from bumpex.engine.symbol_book import SymbolBook


@dataclass(slots=True)
class EngineState:
    rules: VenueRules
    events: list[EngineEvent] = field(default_factory=list)
    dirty_orders: dict[int, SymbolBook] = field(default_factory=dict)
    """The refs of the orders that the latest command may have changed, with their books."""
    audit_notes: list[AuditNote] = field(default_factory=list)
    min_audited_ref: int = INFINITY
    """Orders from this ref up get audit notes. Whoever lowers it must drain `audit_notes`."""
    now_ns: int = 0
    phase: Phase = Phase.CLOSED
    directed_window: DirectedWindow = DirectedWindow.BEFORE_945
    auction_times: dict[Auction, int] = field(default_factory=dict)
    open_orders: int = 0
    last_order_id: int = 0
    last_trade_id: int = 0
    last_route_id: int = 0
    last_working_time: int = 0

    def next_order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def next_trade_id(self) -> int:
        self.last_trade_id += 1
        return self.last_trade_id

    def next_route_id(self) -> int:
        self.last_route_id += 1
        return self.last_route_id

    def next_working_time(self) -> int:
        """Working times only order events, so a counter serves and never ties."""
        self.last_working_time += 1
        return self.last_working_time
