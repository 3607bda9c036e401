"""The base of the engine's enumerations.

Python 3.11 takes as long to look a member up on its class as to make three calls. So the members
on the order path are also module constants, as BUY and SELL are.
"""

from enum import Enum


class FastEnum(Enum):
    __hash__ = object.__hash__  # Enum's own hash is written in Python, and is slower.
