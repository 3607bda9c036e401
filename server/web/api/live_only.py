"""The check made by routes that need a live server, and cannot run in virtual time."""

from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.runtime.live_exchange import LiveExchange


class LiveOnlyError(Exception):
    """Raised when a route that needs a live server is called in virtual time."""


def require_live(driver: ExchangeDriver) -> LiveExchange:
    if not isinstance(driver, LiveExchange):
        raise LiveOnlyError
    return driver
