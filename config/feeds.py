"""Where the feeds go."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from bumpex.config.fields import Address, Destination, IPv4, Strict, Whole

Byte = Annotated[Whole, Field(ge=0, le=255)]
Destinations = Annotated[
    tuple[Destination, ...],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(max_length=16),
]


class FeedSettings(Strict):
    interface: IPv4 = "127.0.0.1"
    ttl: Byte = 0
    xdp_a: Destinations
    xdp_b: Destinations
    cqs: Destinations
    cts: Destinations
    itch: Destinations = ()
    product_id: Byte
    market_id: Byte
    channel_id: Byte
    system_id: Byte

    def destinations(self) -> dict[str, tuple[Address, ...]]:
        """Where each feed's packets go. Lines A and B carry the same ones."""
        return {"xdp": self.xdp_a + self.xdp_b, "cqs": self.cqs, "cts": self.cts, "itch": self.itch}
