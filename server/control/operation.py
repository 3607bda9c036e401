"""What every operator's action has in common, whether the API or a scenario asks for it."""

from typing import NamedTuple

from bumpex.config.fields import Strict, Symbol, suggestion
from bumpex.engine.market import Market
from bumpex.server.exchange.exchange import Exchange


class Refusal(Exception):
    """An action cannot be done. `status` is the HTTP status that says so."""

    def __init__(self, field: str, message: str, status: int = 422) -> None:
        super().__init__(f"{field}: {message}")
        self.field, self.message, self.status = field, message, status


def market_of(exchange: Exchange, symbol: str) -> Market:
    markets = exchange.engine.markets
    if symbol.upper() not in markets:
        hint = suggestion(symbol[:20], list(markets))
        raise Refusal("symbol", f"{symbol[:20]!r} is not traded here; {hint}", 404)
    return markets[symbol.upper()]


class Operation(Strict):
    def perform(self, exchange: Exchange) -> None:
        with exchange.acting():
            self._act(exchange)
        with exchange.acting():
            pass  # What it made due at once, such as the end of an auction, is part of its effect.

    def is_under_way(self, exchange: Exchange) -> bool:
        """Whether some of its effect is still to come, in slices."""
        return False

    def _act(self, exchange: Exchange) -> None:
        raise NotImplementedError


class SymbolOperation(Operation):
    symbol: Symbol


class Action(NamedTuple):
    step: str
    """Its name in a scenario."""
    path: str
    """Its POST route. A `{name}` in it stands for that field, and the body has the others."""
    operation: type[Operation]
