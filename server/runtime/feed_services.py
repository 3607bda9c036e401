"""The feeds' own listening sockets."""

from contextlib import ExitStack

from bumpex.config.fields import Address
from bumpex.server.runtime.live import LiveExchange


async def open_feed_services(live: LiveExchange, stack: ExitStack) -> dict[str, Address]:
    """Returns the bound addresses, by their names in the ready file."""
    return {}
