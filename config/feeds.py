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
    messages_per_request: Annotated[Integer, Field(ge=1, le=100_000)] = 1000
    """The most messages that one retransmission request may ask for."""
    retransmissions: Count = 10_000
    """The quota of retransmission requests."""
    refreshes: Count = 5000
    """The quota of refresh requests."""
    full_refreshes: Count = 500
    """The quota of requests to refresh every symbol."""
    full_mappings: Count = 500
    """The quota of requests for every symbol's mapping."""
    connections: Count = 100
    """The number of connections after which the next one starts a lockout."""
    rejects: Count = 100
    """The number of rejected requests after which the next connection starts a lockout."""
    lockout_s: Count = 60
    """How long a lockout lasts."""
    heartbeat_s: Annotated[Integer, Field(ge=1)] = 60
    """How often the request server sends a heartbeat."""
    heartbeat_answer_s: Annotated[Integer, Field(ge=1)] = 5
    """How soon a client must answer a heartbeat."""
    itch_requests_per_s: Annotated[Integer, Field(ge=0, le=100_000)] = 2000
    """The most ITCH re-requests that are served each second, for all clients together."""


class FeedSettings(StrictModel):
    interface: Interface = "127.0.0.1"
    """The network interface to send from: a name such as eth0, or an IPv4 address."""
    ttl: Byte = 0
    """The multicast time to live. With 0, no multicast leaves this host."""
    xdp_a: Destinations
    """Where line A of the XDP Integrated Feed is sent."""
    xdp_b: Destinations
    """Where line B of the XDP Integrated Feed is sent."""
    cqs: Destinations
    """Where the SIP's quotes are sent."""
    cts: Destinations
    """Where the SIP's trades are sent."""
    itch: Destinations = ()
    """Where the ITCH feed is sent."""
    bbo: Destinations = ()
    """Where the XDP BBO feed is sent."""
    trades: Destinations = ()
    """Where the XDP Trades feed is sent."""
    xdp_retransmission: Destinations = _default_multicast_group(6)
    """Where the Integrated Feed's retransmissions are sent."""
    xdp_refresh: Destinations = _default_multicast_group(7)
    """Where the Integrated Feed's refreshes are sent."""
    xdp_summary: Destinations = _default_multicast_group(8)
    """Where the Integrated Feed's stock summaries are sent."""
    cqs_retransmission: Destinations = _default_multicast_group(9)
    """Where retransmissions of the SIP's quotes are sent."""
    cts_retransmission: Destinations = _default_multicast_group(10)
    """Where retransmissions of the SIP's trades are sent."""
    bbo_retransmission: Destinations = _default_multicast_group(13)
    """Where the BBO feed's retransmissions are sent."""
    bbo_refresh: Destinations = _default_multicast_group(14)
    """Where the BBO feed's refreshes are sent."""
    trades_retransmission: Destinations = _default_multicast_group(15)
    """Where the Trades feed's retransmissions are sent."""
    trades_refresh: Destinations = _default_multicast_group(16)
    """Where the Trades feed's symbol mappings are sent on request. Trades have no refresh."""
    trades_summary: Destinations = _default_multicast_group(17)
    """Where the Trades feed's stock summaries are sent."""
    product_id: Byte
    """The ProductID of the Integrated Feed."""
    bbo_product_id: Byte = 52
    """The ProductID of the BBO feed."""
    trades_product_id: Byte = 53
    """The ProductID of the Trades feed."""
    market_id: Byte
    """The MarketID in XDP messages."""
    channel_id: Byte
    """The ChannelID in XDP messages and requests."""
    system_id: Byte
    """The SystemID in XDP messages."""
    request_port: Port | None = None
    """The port for XDP (TCP) and ITCH (UDP) requests: by default 35000, or any if taken."""
    source_ids: Annotated[tuple[SourceId, ...], Field(max_length=1000)] = ()
    """The SourceIDs that the request server accepts. If empty, it accepts any."""
    history_mb: Annotated[Integer, Field(ge=1, le=4096)] = 16
    """How much of each feed is stored for retransmission, in megabytes."""
    limits: RequestLimitSettings = RequestLimitSettings()
    """The request server's limits. Each quota is for one SourceID and one trading day."""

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
