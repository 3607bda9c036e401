"""What a driver does for the exchange."""

from typing import Protocol


class ExchangeTransport(Protocol):
    def send(self, connection: int, data: bytes | None) -> None:
        """Writes to a FIX connection, if it is still there. None closes it."""

    def publish(self, feed: str, packet: bytes) -> None:
        """Sends one datagram of the feed `xdp`, `cqs` or `cts`."""

    def consumed(self, connection: int, size: int) -> None:
        """That many of a connection's bytes have left the delay."""
