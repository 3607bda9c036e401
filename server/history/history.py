"""Keeps each order's story."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bumpex.server.exchange.exchange import Exchange


class History:
    def __init__(self, exchange: "Exchange") -> None:
        self._exchange = exchange

    def beat(self) -> None:
        """Called once a second."""

    def close(self) -> None:
        """Frees its files."""
