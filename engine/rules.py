"""The rulebook's parameters. A venue profile supplies them all."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

from bumpex.engine.order_terms import OrderType
from bumpex.engine.reasons import Cause, SuccessorCause

if TYPE_CHECKING:
    from bumpex.engine.auctions.auctioneer import Auctioneer

BPS_SCALE: Final = 10_000
"""Percentages are held in basis points, so that price arithmetic stays whole."""

Tiers = tuple[tuple[int | None, int], ...]
"""Each tier is the highest price that it covers (None for the last tier), and its value."""


def tier_value(tiers: Tiers, price: int) -> int:
    for top, value in tiers:
        if top is None or price <= top:
            return value
    raise ValueError(f"no tier covers {price}")


@dataclass(frozen=True, slots=True)
class InstabilityParams:
    """Rule 7.31E(h)(3)(D): the parameters of the quote-instability signal."""

    coefficients: tuple[float, float, float, float, float]
    threshold: float
    lookback_ns: int
    duration_ns: int


@dataclass(frozen=True, slots=True)
class VenueRules:
    venue: str
    """This exchange's MIC."""
    has_delay: bool
    """Whether the Delay Mechanism is on, which rules out ALO and Day ISO orders."""
    max_order_qty: int
    max_open_orders: int
    guidelines: Tiers
    """The percentages for trading collars and price protection, in basis points."""
    guideline_floor: int
    reprice_at_bands: bool
    primary_peg_before_core: bool
    short_sale_trigger_bps: int
    block_qty: int
    block_value: int
    instability: InstabilityParams
    order_types: frozenset[OrderType]
    good_till_cancelled: bool
    auctioneer: Auctioneer
    round_lot_minimums: bool = True
    """Whether an ALO order, an MPL-IOC and a minimum trade size must be at least a round lot."""
    mixed_lot_display: bool = False
    mpl_at_limit: bool = False
    """Whether an MPL order works at its limit, rather than wait, when the midpoint is beyond it."""
    min_qty_types: frozenset[OrderType] = frozenset()
    """The order types that take a minimum trade size here, beyond those that always do."""
    protection_without_quote: bool = False
    """Whether price protection measures from the last sale when the NBBO has no contra side."""
    successor: str = ""
    """The profile with this venue's later rules, for a reject to name if they take the order."""

    def point_to_successor(self, cause: Cause) -> Cause:
        if not self.successor:
            return cause
        return SuccessorCause(cause.reason, f"{cause.detail}; it needs --profile {self.successor}")

    def guideline_width(self, reference: int) -> int:
        """How far past `reference` a collar or price protection lies, times BPS_SCALE."""
        return max(
            reference * tier_value(self.guidelines, reference), self.guideline_floor * BPS_SCALE
        )
