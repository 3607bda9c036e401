"""The base of the engine's enumerations.

A module constant is quicker to read than a member of a class, so the members on the order path are
also constants, as BUY and SELL are.
"""

from enum import Enum


class FastEnum(Enum):
    __hash__ = object.__hash__  # Enum's own hash is written in Python, and is slower.
