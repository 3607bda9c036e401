"""What every operator's action has in common, whether the API or a scenario asks for it."""

from typing import NamedTuple

from bumpex.config.field_types import StrictModel, Symbol, suggest_choice
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.exchange.exchange import Exchange


class OperationRefused(Exception):
    """An action cannot be done. `status` is the HTTP status that says so."""

    def __init__(self, field: str, message: str, status: int = 422) -> None:
        super().__init__(f"{field}: {message}")
        self.field, self.message, self.status = field, message, status


def require_market(exchange: Exchange, symbol: str) -> SymbolBook:
    markets = exchange.engine.markets
    if symbol.upper() not in markets:
        hint = suggest_choice(symbol[:20], list(markets))
        raise OperationRefused("symbol", f"{symbol[:20]!r} is not traded here; {hint}", 404)
    return markets[symbol.upper()]


class Operation(StrictModel):
    def perform(self, exchange: Exchange) -> None:
        with exchange.operator_action():
            self._apply(exchange)
        with exchange.operator_action():
            pass  # What it made due at once, such as the end of an auction, is part of its effect.

    def is_in_progress(self, exchange: Exchange) -> bool:
        """Whether some of its effect is still to come, in slices."""
        return False

    def _apply(self, exchange: Exchange) -> None:
        raise NotImplementedError


class SymbolOperation(Operation):
    symbol: Symbol


class Settle(Operation):
    def _apply(self, exchange: Exchange) -> None:
        """Its whole effect is the wait that follows every action."""


class ActionSpec(NamedTuple):
    step: str
    """Its name in a scenario."""
    path: str
    """Its POST route. A `{name}` in it stands for that field, and the body has the others."""
    operation: type[Operation]
