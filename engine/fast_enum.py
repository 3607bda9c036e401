"""The base of the engine's enumerations.

Python 3.11 takes as long to look a member up on its class as to make three calls. So the members
that every order meets also have names in their modules, as BUY and SELL do.
"""

from enum import Enum


class FastEnum(Enum):
    __hash__ = object.__hash__  # Enum's own is written in Python.
