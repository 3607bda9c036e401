"""Bumpex: a stock exchange that a broker can run on a laptop.

The names exported here are the public Python interface. They reach an exchange over its sockets.
Each is imported on first use, because pytest loads this package in every project that has it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bumpex.binary_client import BinaryClient, BinaryReport
    from bumpex.binary_codec import BinaryMessage
    from bumpex.client import FixClient
    from bumpex.control import ControlClient, ControlError
    from bumpex.feed import Feed, FeedMessage
    from bumpex.initiator import FixMessage
    from bumpex.local import LocalExchange
    from bumpex.process import StartError
    from bumpex.report import Report
    from bumpex.session import FixError
    from bumpex.subscription import Subscription

__all__ = [
    "BinaryClient",
    "BinaryMessage",
    "BinaryReport",
    "ControlClient",
    "ControlError",
    "Feed",
    "FeedMessage",
    "FixClient",
    "FixError",
    "FixMessage",
    "LocalExchange",
    "Report",
    "StartError",
    "Subscription",
]

_MODULES = {
    "BinaryClient": "binary_client",
    "BinaryMessage": "binary_codec",
    "BinaryReport": "binary_client",
    "ControlClient": "control",
    "ControlError": "control",
    "Feed": "feed",
    "FeedMessage": "feed",
    "FixClient": "client",
    "FixError": "session",
    "FixMessage": "initiator",
    "LocalExchange": "local",
    "Report": "report",
    "StartError": "process",
    "Subscription": "subscription",
}

if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'bumpex' has no attribute {name!r}")
        return getattr(import_module(f"bumpex.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
