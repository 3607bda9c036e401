"""An operator's actions on the simulated traders, and the view of them."""

from pydantic import BaseModel, Field

from bumpex.config import simulation
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.server.control.operation import ActionSpec, Operation, OperationRefused, require_market
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.traders.turn_pacer import MAX_TOTAL_RATE
from bumpex.server.settings import unknown_venue_message


class _TradersOperation(Operation):
    def is_in_progress(self, exchange: Exchange) -> bool:
        return bool(exchange.simulation.traders.backlog)


class SetTraders(_TradersOperation):
    """Starts the simulated traders, or changes them. What is left out stays as it was."""

    symbols: simulation.Symbols | None = Field(default=None, description="[] is the first 50")
    rate: simulation.Rate | None = Field(default=None, description="Turns a second, each symbol")
    volatility: simulation.Volatility | None = Field(default=None, description="Percent a day")
    take_percent: simulation.Percent | None = None
    depth: simulation.Depth | None = Field(default=None, description="Orders on each side")
    venues: simulation.Venues | None = None
    auctions: bool | None = None

    def _apply(self, exchange: Exchange) -> None:
        given = {name: value for name, value in self if value is not None}
        if self.symbols:
            try:
                markets = [require_market(exchange, symbol) for symbol in self.symbols]
            except OperationRefused as error:
                raise OperationRefused("symbols", error.message, error.status) from None
            given["symbols"] = tuple(market.symbol for market in markets)
        for venue in self.venues or ():
            if venue not in PARTICIPANTS:
                raise OperationRefused("venues", unknown_venue_message(venue))
        traders = exchange.simulation.traders
        traders.configure(traders.settings.model_copy(update={"traders": True, **given}))


class StopTraders(_TradersOperation):
    """Stops the simulated traders, who cancel their orders. The away quotes stay as they are."""

    def _apply(self, exchange: Exchange) -> None:
        traders = exchange.simulation.traders
        traders.configure(traders.settings.model_copy(update={"traders": False}))


class TradersState(BaseModel):
    running: bool
    symbols: list[str]
    """The symbols that are being traded."""
    rate: float
    """Turns a second in each symbol. The limit on the total rate may hold it below the setting."""
    volatility: float
    take_percent: int
    depth: int
    venues: list[str]
    auctions: bool
    turns: int
    open_orders: int


def traders_view(exchange: Exchange) -> TradersState:
    traders = exchange.simulation.traders
    settings, symbols = traders.settings, list(traders.agents)
    return TradersState(
        **settings.model_dump(exclude={"traders", "symbols", "rate"}),
        running=settings.traders,
        symbols=symbols,
        rate=min(settings.rate, MAX_TOTAL_RATE / max(1, len(symbols))),
        turns=traders.turns,
        open_orders=len(traders.order_entry),
    )


ACTIONS = (
    ActionSpec("traders", "/api/traders", SetTraders),
    ActionSpec("stop_traders", "/api/traders/stop", StopTraders),
)
