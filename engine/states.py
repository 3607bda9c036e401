"""The states that the market and a security can be in."""

from bumpex.engine.fast_enum import FastEnum


class Phase(FastEnum):
    """Rule 7.34E: the parts of the day."""

    CLOSED = "closed"
    PRE_OPEN = "pre_open"
    """Orders are accepted, and wait for their session."""
    EARLY = "early"
    CORE = "core"
    LATE = "late"


EARLY, CORE = Phase.EARLY, Phase.CORE


class HaltReason(FastEnum):
    """Rules 7.11E, 7.12E and 7.18E."""

    NEWS_PENDING = "news_pending"
    NEWS_RELEASED = "news_released"
    REGULATORY = "regulatory"
    ORDER_IMBALANCE = "order_imbalance"
    OPERATIONAL = "operational"
    IPO = "ipo"
    """A new listing, until its IPO Auction."""
    LULD_PAUSE = "luld_pause"
    CIRCUIT_BREAKER_1 = "circuit_breaker_1"
    CIRCUIT_BREAKER_2 = "circuit_breaker_2"
    CIRCUIT_BREAKER_3 = "circuit_breaker_3"


class ShortSaleTest(FastEnum):
    """Rule 7.16E: the price test binds on the day of its trigger and on the next."""

    OFF = "off"
    ACTIVATED = "activated"
    CONTINUED = "continued"


UNRESTRICTED = ShortSaleTest.OFF


class DirectedWindow(FastEnum):
    """Rule 7.31E(f): the parts of the day that decide where a directed order belongs."""

    BEFORE_945 = "before_945"
    MIDDAY = "midday"
    AFTER_355 = "after_355"


class ReopeningStatus(FastEnum):
    """Rule 7.35E(e): what will become of a halt's auction, as the book stands."""

    WILL_RUN = "will_run"
    BEYOND_COLLARS = "beyond_collars"
    """The halt will be extended."""
    AT_THE_CLOSE = "at_the_close"
    """The Closing Auction will run instead."""


class Auction(FastEnum):
    """The five auctions of Rule 7.35E. Other venues' auctions go by the same names."""

    EARLY_OPEN = "early_open"
    CORE_OPEN = "core_open"
    HALT = "halt"
    IPO = "ipo"
    CLOSING = "closing"
