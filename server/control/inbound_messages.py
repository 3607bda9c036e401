"""Tells a test driver which messages the gateway has read from its connections."""

from collections.abc import Callable

from bumpex.gateway.binary import message_text
from bumpex.gateway.wire.framer import FixFramer
from bumpex.gateway.wire.message import ParsedMessage, parse_message
from bumpex.server.exchange.exchange import Exchange


def watch_inbound(exchange: Exchange, on_read: Callable[[bytes], None]) -> None:
    """Reports each message that the gateway parses, even one that `lose_inbound` then discards."""
    exchange.fix.tap.inbound_listeners += (lambda event: on_read(event.data),)


def is_garbled(data: bytes, max_message_bytes: int) -> bool:
    """Whether the gateway would find no message at the start of these bytes, and so log none."""
    if data.startswith(message_text.PREFIX):
        return False
    framer = FixFramer(max_message_bytes)
    framer.feed(data)
    frame = framer.next_frame()
    return not (isinstance(frame, bytes) and isinstance(parse_message(frame), ParsedMessage))
