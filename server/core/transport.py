"""The output interface that a driver, live or in virtual time, gives the exchange."""

from typing import Protocol


class ExchangeTransport(Protocol):
    def send(self, connection: int, data: bytes | None) -> None:
        """Writes to a FIX connection, if it is still there. None closes it."""

    def publish(self, feed: str, packet: bytes) -> None:
        """Sends one datagram on a feed, one of its lines or a side channel, such as `xdp_a`."""

    def consumed(self, connection: int, size: int) -> None:
        """Reports that `size` bytes of a connection's input have left the delay."""
