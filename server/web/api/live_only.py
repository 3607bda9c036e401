"""Tells a live server from an exchange in virtual time, for the routes that need sockets."""

from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.runtime.live_exchange import LiveExchange


class LiveOnlyError(Exception):
    """A route that needs a live server was asked about an exchange in virtual time."""


def require_live(driver: ExchangeDriver) -> LiveExchange:
    if not isinstance(driver, LiveExchange):
        raise LiveOnlyError
    return driver
