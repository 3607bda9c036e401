"""The interfaces between the exchange and a driver, live or in virtual time."""

from typing import Protocol


class ExchangeTransport(Protocol):
    def send(self, connection: int, data: bytes | None) -> None:
        """Writes to a member's connection, if it is still there. None closes it."""

    def publish(self, feed: str, packet: bytes) -> None:
        """Sends one datagram on a feed, one of its lines or a side channel, such as `xdp_a`."""

    def consumed(self, connection: int, size: int) -> None:
        """Reports that `size` bytes of a connection's input have left the delay."""


class MemberGateway(Protocol):
    """Where a member's connection leads, whatever protocol it speaks."""

    def connect(self, connection: int, peer: str) -> None: ...

    def receive(self, connection: int, data: bytes, at_ns: int) -> None:
        """Takes bytes that had all arrived by `at_ns`, which never falls on one connection."""

    def disconnect(self, connection: int) -> None: ...

    def fail(self, connection: int, reason: str, is_probe: bool) -> None:
        """As `disconnect`, when the transport broke for a known reason."""

    def pause_writing(self, connection: int) -> None:
        """Reports that the member has fallen behind in reading."""

    def resume_writing(self, connection: int) -> None: ...
