"""Bumpex: a stock exchange that a broker can run on a laptop.

The names exported here are the public Python interface. They reach an exchange over its sockets.
"""

from bumpex.client import FixClient, FixError
from bumpex.initiator import FixMessage

__all__ = ["FixClient", "FixError", "FixMessage"]
