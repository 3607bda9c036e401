"""The venue's rule settings: its hours, order rules, LULD bands and circuit breakers."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from bumpex.config.auctions import PercentTiers, RoundLotTiers, to_engine_tiers
from bumpex.config.field_types import (
    NS_PER_US,
    Amount,
    BasisPoints,
    CaseInsensitive,
    Integer,
    Price,
    StrictModel,
    TimeOfDay,
)
from bumpex.engine.auctions.auctioneer import Auctioneer
from bumpex.engine.order_terms import OrderType
from bumpex.engine.rules import InstabilityParams, VenueRules, tier_value

Minutes = Annotated[Integer, Field(ge=0, le=120)]
Seconds = Annotated[Integer, Field(ge=1, le=3600)]
Coefficient = Annotated[float, Field(ge=-5, le=5)]


class ScheduleSettings(StrictModel):
    day_start: TimeOfDay
    """When the feeds start the day."""
    order_entry: TimeOfDay
    """When the exchange starts to accept orders."""
    early: TimeOfDay
    """When the early session opens."""
    core: TimeOfDay
    """When the core session opens."""
    close: TimeOfDay
    """When the core session closes."""
    late_end: TimeOfDay
    """When the late session ends."""
    half_day_close: TimeOfDay
    """When the core session closes on a half day."""
    half_day_late_end: TimeOfDay
    """When the late session ends on a half day."""
    day_end_minutes: Minutes
    """How long after the late session the feeds end the day."""
    primary_until_minutes: Minutes
    """How long after the open a Primary Until 9:45 order leaves the primary market."""
    primary_after_minutes: Minutes
    """How long before the close a Primary After 3:55 order goes to the primary market."""

    @model_validator(mode="after")
    def _check_time_order(self) -> Self:
        full = ("day_start", "order_entry", "early", "core", "close", "late_end")
        for first, second in (
            *pairwise(full),
            *pairwise(("core", "half_day_close", "half_day_late_end")),
        ):
            if getattr(self, first) > getattr(self, second):
                raise ValueError(f"{first} is later than {second}")
        return self


class InstabilitySettings(StrictModel):
    coefficients: tuple[Coefficient, Coefficient, Coefficient, Coefficient, Coefficient]
    """The five coefficients of the quote-instability formula, C0 to C4."""
    threshold: float = Field(ge=0, le=1)
    """The value of the formula above which a quote is unstable."""
    lookback_us: Integer = Field(gt=0)
    """How far back the formula looks for the earlier quotes."""
    duration_us: Integer = Field(gt=0)
    """How long a quote stays unstable once the signal has fired."""


class RuleSettings(StrictModel):
    order_types: tuple[Annotated[OrderType, CaseInsensitive], ...]
    """The order types that the exchange accepts."""
    good_till_cancelled: bool
    """Whether the exchange accepts good-till-cancelled orders."""
    max_order_qty: Integer = Field(gt=0, le=999_999_999)
    """The most shares that one order may have."""
    max_open_orders: Integer = Field(gt=0)
    """The most orders that may be open on the exchange, past which new ones are rejected."""
    guidelines: PercentTiers
    """The width of trading collars and limit order price protection (Rule 7.31E(a))."""
    guideline_floor: Amount = Field(ge=0)
    """The least width of a trading collar or of price protection."""
    reprice_at_bands: bool
    """Whether a limit order priced through an LULD band is repriced, rather than cancelled."""
    primary_peg_before_core: bool
    """Whether a Primary Pegged order is accepted before the core session."""
    short_sale_trigger_percent: BasisPoints
    """The fall from the previous close that starts the short sale price test."""
    block_qty: Integer = Field(gt=0)
    """The shares that make an order a block, which is exempt from trade-at (Rule 7.46E)."""
    block_value: Price
    """The value in dollars that makes an order a block."""
    instability: InstabilitySettings
    """The signal that holds back Discretionary Pegged orders (Rule 7.31E(h)(3)(D))."""
    round_lots: RoundLotTiers
    """The round lot of a symbol that does not give its own, by its previous close."""
    round_lot_minimums: bool
    """Whether an ALO, an MPL-IOC and a MinQty (110) must be at least a round lot."""
    mixed_lot_display: bool
    """Whether a Reserve order may display a size that is not a multiple of a round lot."""
    mpl_at_limit: bool
    """Whether an MPL order works at its limit when the midpoint is beyond that limit."""
    min_qty_types: tuple[Annotated[OrderType, CaseInsensitive], ...]
    """The further order types that accept a MinQty (110)."""
    protection_without_quote: bool
    """Whether price protection uses the last sale or close when there is no contra quote."""
    tick_size_pilot: bool
    """Whether symbols may be in the Tick Size Pilot."""
    successor: str = Field(pattern=r"^[a-z0-9-]{0,32}$")
    """The profile that a reject names if that profile would accept the order."""

    def round_lot_at(self, close: int) -> int:
        return tier_value(tuple((each.up_to, each.shares) for each in self.round_lots), close)

    def to_engine_rules(self, venue: str, delayed: bool, auctioneer: Auctioneer) -> VenueRules:
        signal = self.instability
        return VenueRules(
            venue=venue,
            has_delay=delayed,
            auctioneer=auctioneer,
            order_types=frozenset(self.order_types),
            good_till_cancelled=self.good_till_cancelled,
            max_order_qty=self.max_order_qty,
            max_open_orders=self.max_open_orders,
            guidelines=to_engine_tiers(self.guidelines),
            guideline_floor=self.guideline_floor,
            reprice_at_bands=self.reprice_at_bands,
            primary_peg_before_core=self.primary_peg_before_core,
            short_sale_trigger_bps=self.short_sale_trigger_percent,
            block_qty=self.block_qty,
            block_value=self.block_value,
            round_lot_minimums=self.round_lot_minimums,
            mixed_lot_display=self.mixed_lot_display,
            mpl_at_limit=self.mpl_at_limit,
            min_qty_types=frozenset(self.min_qty_types),
            protection_without_quote=self.protection_without_quote,
            successor=self.successor,
            instability=InstabilityParams(
                signal.coefficients,
                signal.threshold,
                signal.lookback_us * NS_PER_US,
                signal.duration_us * NS_PER_US,
            ),
        )


class LuldSettings(StrictModel):
    automatic: bool
    """Whether bands are computed. Otherwise a symbol has none until you set them."""
    tier_1_percent: BasisPoints
    """How far a Tier 1 symbol's bands are from its reference price."""
    tier_2_percent: BasisPoints
    """How far a Tier 2 symbol's bands are from its reference price."""
    low_price: Price
    """The previous close at or below which both tiers use `low_percent`."""
    low_percent: BasisPoints
    """How far a low-priced symbol's bands are from its reference price."""
    lowest_price: Price
    """Below this close, the lesser of `lowest_amount` and `lowest_percent` applies."""
    lowest_amount: Price
    """The distance to the bands of the lowest-priced symbols, in dollars."""
    lowest_percent: BasisPoints
    """The distance to the bands of the lowest-priced symbols, as a percentage."""
    doubled_after_open_minutes: Minutes
    """How long after the open the bands are twice as wide."""
    doubled_before_close_minutes: Minutes
    """How long before the close the bands are twice as wide."""
    doubled_in_tier_2: bool
    """Whether the bands of Tier 2 symbols above `low_price` are doubled too."""
    window_s: Seconds
    """The period over which trades are averaged to give the reference price."""
    move_percent: BasisPoints
    """How far that average must move before it becomes the new reference price."""
    stand_s: Seconds
    """The least time for which a reference price stays in effect."""
    limit_state_s: Seconds
    """How long a limit state lasts before trading is paused."""
    pause_s: Seconds
    """How long a trading pause lasts."""
    no_reopening_minutes: Minutes
    """A pause that comes this near to the close lasts until the close."""


class CircuitBreakerSettings(StrictModel):
    halt_s: Seconds
    """How long a level 1 or level 2 halt lasts."""
    cutoff_minutes: Minutes
    """How long before the close levels 1 and 2 stop applying."""
