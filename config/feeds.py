"""The settings of the market data feeds: their addresses, and the recovery of lost packets."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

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
    itch_requests_per_s: Annotated[Integer, Field(ge=0, le=100_000)] = 2000
    """MoldUDP64 has no SourceID, so this counts everyone's requests."""


class FeedSettings(StrictModel):
    interface: Interface = "127.0.0.1"
    """The network interface to send from: a name such as eth0, or an IPv4 address."""
    ttl: Byte = 0
    xdp_a: Destinations
    xdp_b: Destinations
    cqs: Destinations
    cts: Destinations
    itch: Destinations = ()
    bbo: Destinations = ()
    trades: Destinations = ()
    xdp_retransmission: Destinations = _default_multicast_group(6)
    xdp_refresh: Destinations = _default_multicast_group(7)
    xdp_summary: Destinations = _default_multicast_group(8)
    cqs_retransmission: Destinations = _default_multicast_group(9)
    cts_retransmission: Destinations = _default_multicast_group(10)
    bbo_retransmission: Destinations = _default_multicast_group(13)
    bbo_refresh: Destinations = _default_multicast_group(14)
    trades_retransmission: Destinations = _default_multicast_group(15)
    trades_refresh: Destinations = _default_multicast_group(16)
    """It carries only symbol mappings, since trades have no refresh."""
    trades_summary: Destinations = _default_multicast_group(17)
    product_id: Byte
    bbo_product_id: Byte = 52
    trades_product_id: Byte = 53
    market_id: Byte
    channel_id: Byte
    system_id: Byte
    request_port: Port | None = None
    """If unset, the port is DEFAULT_REQUEST_PORT, or any free port if that is taken.

    XDP's requests come to this port over TCP, and ITCH's over UDP."""
    source_ids: Annotated[tuple[SourceId, ...], Field(max_length=1000)] = ()
    """The SourceIDs that the request server accepts. If empty, it accepts any."""
    history_mb: Annotated[Integer, Field(ge=1, le=4096)] = 16
    """How much of each feed is stored for retransmission."""
    limits: RequestLimitSettings = RequestLimitSettings()

    @model_validator(mode="after")
    def _check_product_ids(self) -> Self:
        destinations = self.destinations()
        ids = [product for feed, product in self.product_ids().items() if destinations[feed]]
        if len(set(ids)) < len(ids):
            raise ValueError(
                "product_id, bbo_product_id and trades_product_id must differ,"
                " because a request names its feed by them"
            )
        return self

    def product_ids(self) -> dict[str, int]:
        return {
            "xdp": self.product_id,
            "bbo": self.bbo_product_id,
            "trades": self.trades_product_id,
        }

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
            "bbo": self.bbo,
            "trades": self.trades,
            "bbo_retransmission": self.bbo and self.bbo_retransmission,
            "bbo_refresh": self.bbo and self.bbo_refresh,
            "trades_retransmission": self.trades and self.trades_retransmission,
            "trades_refresh": self.trades and self.trades_refresh,
            "trades_summary": self.trades and self.trades_summary,
        }

    def destinations(self) -> dict[str, tuple[Address, ...]]:
        """The addresses for each name that packets are published under. `xdp` is both lines."""
        return {"xdp": self.xdp_a + self.xdp_b} | self.channels()
