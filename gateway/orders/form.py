"""What a reader need work out only once for all the requests of one pattern."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from bumpex.gateway.orders.translation import Manner
from bumpex.gateway.orders.values import Fields


class Echo:
    """Encodes the fields of an order that its reports repeat."""

    def __init__(self, template: bytes, tags: Sequence[int]) -> None:
        """The template has a %b for each tag."""
        self._template = template
        self._pick: Callable[[Fields], object] = itemgetter(*tags) if tags else lambda fields: ()

    def of(self, fields: Fields) -> bytes:
        return self._template % self._pick(fields)


def template_for(tags: Sequence[int]) -> bytes:
    return b"".join([b"%d=%%b\x01" % tag for tag in tags])


class Form:
    def __init__(self, header: bytes, echo: Echo) -> None:
        self.header = header
        """The routing fields that answers carry back."""
        self.echo = echo
        self.manner: Manner | None = None
        """Once an order has been read."""
        self.self_trade = b""
        """The session's mode at that time."""
