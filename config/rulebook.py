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
    order_entry: TimeOfDay
    early: TimeOfDay
    core: TimeOfDay
    close: TimeOfDay
    late_end: TimeOfDay
    half_day_close: TimeOfDay
    half_day_late_end: TimeOfDay
    day_end_minutes: Minutes
    primary_until_minutes: Minutes
    primary_after_minutes: Minutes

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
    threshold: float = Field(ge=0, le=1)
    lookback_us: Integer = Field(gt=0)
    duration_us: Integer = Field(gt=0)


class RuleSettings(StrictModel):
    order_types: tuple[Annotated[OrderType, CaseInsensitive], ...]
    good_till_cancelled: bool
    max_order_qty: Integer = Field(gt=0, le=999_999_999)
    max_open_orders: Integer = Field(gt=0)
    guidelines: PercentTiers
    guideline_floor: Amount = Field(ge=0)
    reprice_at_bands: bool
    primary_peg_before_core: bool
    short_sale_trigger_percent: BasisPoints
    block_qty: Integer = Field(gt=0)
    block_value: Price
    instability: InstabilitySettings
    round_lots: RoundLotTiers
    round_lot_minimums: bool
    mixed_lot_display: bool
    mpl_at_limit: bool
    min_qty_types: tuple[Annotated[OrderType, CaseInsensitive], ...]
    protection_without_quote: bool
    tick_size_pilot: bool
    successor: str = Field(pattern=r"^[a-z0-9-]{0,32}$")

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
    tier_1_percent: BasisPoints
    tier_2_percent: BasisPoints
    low_price: Price
    low_percent: BasisPoints
    lowest_price: Price
    lowest_amount: Price
    lowest_percent: BasisPoints
    doubled_after_open_minutes: Minutes
    doubled_before_close_minutes: Minutes
    doubled_in_tier_2: bool
    window_s: Seconds
    move_percent: BasisPoints
    stand_s: Seconds
    limit_state_s: Seconds
    pause_s: Seconds
    no_reopening_minutes: Minutes


class CircuitBreakerSettings(StrictModel):
    halt_s: Seconds
    cutoff_minutes: Minutes
