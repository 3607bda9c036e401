"""What a request handler computes once and reuses for all the requests of one `MessagePattern`."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from bumpex.gateway.orders.field_values import InboundFields
from bumpex.gateway.orders.instructions import ParsedInstructions


class EchoedFields:
    """Encodes the fields of an order that its reports repeat."""

    def __init__(self, template: bytes, tags: Sequence[int]) -> None:
        """The template has a %b for each tag."""
        self._template = template
        self._get_values: Callable[[InboundFields], object] = (
            itemgetter(*tags) if tags else lambda fields: ()
        )

    def encode(self, fields: InboundFields) -> bytes:
        return self._template % self._get_values(fields)


def build_format(tags: Sequence[int]) -> bytes:
    return b"".join([b"%d=%%b\x01" % tag for tag in tags])


class OrderTemplate:
    def __init__(self, header: bytes, echo: EchoedFields) -> None:
        self.header = header
        """The encoded routing fields that responses carry back."""
        self.echo = echo
        self.own_fields = b""
        self.instructions: ParsedInstructions | None = None
        """None until an order of this pattern has been parsed."""
        self.self_trade = b""
        """The session's self-trade prevention mode when `instructions` was parsed."""
