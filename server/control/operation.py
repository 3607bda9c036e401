"""The base classes of the operator's actions, which the API and scenarios both perform."""

from typing import NamedTuple

from bumpex.config.field_types import StrictModel, Symbol, suggest_choice
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.symbology import ListedNames
from bumpex.server.exchange.exchange import Exchange


class OperationRefused(Exception):
    """Raised when a request is refused. `field` is the input at fault; `status` is for HTTP."""

    def __init__(self, field: str, message: str, status: int = 422) -> None:
        super().__init__(f"{field}: {message}")
        self.field, self.message, self.status = field, message, status


def require_market(exchange: Exchange, symbol: str) -> SymbolBook:
    """Finds a symbol by any spelling of its suffix."""
    markets = exchange.engine.markets
    name = symbol if symbol in markets else ListedNames(markets).find(symbol)
    if name is None:
        hint = suggest_choice(symbol[:20], list(markets))
        raise OperationRefused("symbol", f"{symbol[:20]!r} is not traded here; {hint}", 404)
    return markets[name]


class Operation(StrictModel):
    def perform(self, exchange: Exchange) -> None:
        with exchange.operator_action():
            self._apply(exchange)
        with exchange.operator_action():
            pass  # This runs the events that the action made due, such as the end of an auction.

    def is_in_progress(self, exchange: Exchange) -> bool:
        """True while the exchange is still working through the action in slices."""
        return False

    def _apply(self, exchange: Exchange) -> None:
        raise NotImplementedError


class SymbolOperation(Operation):
    symbol: Symbol

    def perform(self, exchange: Exchange) -> None:
        name = require_market(exchange, self.symbol).symbol
        Operation.perform(self.model_copy(update={"symbol": name}), exchange)


class Settle(Operation):
    def _apply(self, exchange: Exchange) -> None:
        """Does nothing. The caller wants only the wait for the delay that follows any action."""


class ActionSpec(NamedTuple):
    step: str
    """The action's step name in a scenario."""
    path: str
    """The POST route. A `{name}` in it supplies that field, and the body supplies the others."""
    operation: type[Operation]
