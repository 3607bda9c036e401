"""The settings of the market data feeds: their addresses, and the recovery of lost packets."""

from typing import Annotated

from pydantic import Field, StringConstraints

from bumpex.config.field_types import Address, Destination, Integer, OneOrMore, Port, StrictModel

DEFAULT_REQUEST_PORT = 35000

Byte = Annotated[Integer, Field(ge=0, le=255)]
Count = Annotated[Integer, Field(ge=0)]
Destinations = Annotated[tuple[Destination, ...], OneOrMore, Field(max_length=16)]
Interface = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64)]
SourceId = Annotated[str, StringConstraints(pattern=r"^[!-~]{1,10}$")]


def _default_multicast_group(number: int) -> tuple[Address, ...]:
    return (Address(f"239.255.35.{number}", 35000 + number),)


class RequestLimitSettings(StrictModel):
    """The request server's limits. Each count is for one SourceID and one trading day."""

    messages_per_request: Annotated[Integer, Field(ge=1, le=100_000)] = 1000
    retransmissions: Count = 10_000
    refreshes: Count = 5000
    full_refreshes: Count = 500
    full_mappings: Count = 500
    connections: Count = 100
    rejects: Count = 100
    lockout_s: Count = 60
    heartbeat_s: Annotated[Integer, Field(ge=1)] = 60
    heartbeat_answer_s: Annotated[Integer, Field(ge=1)] = 5


class FeedSettings(StrictModel):
    interface: Interface = "127.0.0.1"
    """The network interface to send from: a name such as eth0, or an IPv4 address."""
    ttl: Byte = 0
    xdp_a: Destinations
    xdp_b: Destinations
    cqs: Destinations
    cts: Destinations
    itch: Destinations = ()
    xdp_retransmission: Destinations = _default_multicast_group(6)
    xdp_refresh: Destinations = _default_multicast_group(7)
    xdp_summary: Destinations = _default_multicast_group(8)
    cqs_retransmission: Destinations = _default_multicast_group(9)
    cts_retransmission: Destinations = _default_multicast_group(10)
    product_id: Byte
    market_id: Byte
    channel_id: Byte
    system_id: Byte
    request_port: Port | None = None
    """If unset, the port is DEFAULT_REQUEST_PORT, or any free port if that is taken."""
    source_ids: Annotated[tuple[SourceId, ...], Field(max_length=1000)] = ()
    """The SourceIDs that the request server accepts. If empty, it accepts any."""
    history_mb: Annotated[Integer, Field(ge=1, le=4096)] = 16
    """How much of each feed is stored for retransmission."""
    limits: RequestLimitSettings = RequestLimitSettings()

    def channels(self) -> dict[str, tuple[Address, ...]]:
        """Each channel's addresses. The side channels of a feed that is off have none."""
        xdp = self.xdp_a or self.xdp_b
        return {
            "xdp_a": self.xdp_a,
            "xdp_b": self.xdp_b,
            "cqs": self.cqs,
            "cts": self.cts,
            "itch": self.itch,
            "xdp_retransmission": xdp and self.xdp_retransmission,
            "xdp_refresh": xdp and self.xdp_refresh,
            "xdp_summary": xdp and self.xdp_summary,
            "cqs_retransmission": self.cqs and self.cqs_retransmission,
            "cts_retransmission": self.cts and self.cts_retransmission,
        }

    def destinations(self) -> dict[str, tuple[Address, ...]]:
        """The addresses for each name that packets are published under. `xdp` is both lines."""
        return {"xdp": self.xdp_a + self.xdp_b} | self.channels()
