"""The venue's figures: its hours, its rules and its safeguards."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from bumpex.config.auctions import PercentTiers, percent_tiers
from bumpex.config.fields import (
    NS_PER_US,
    Amount,
    BasisPoints,
    Price,
    Strict,
    TimeOfDay,
    Whole,
    Word,
)
from bumpex.engine.auctions.auctioneer import Auctioneer
from bumpex.engine.rules import Instability, Rules
from bumpex.engine.terms import OrderType

Minutes = Annotated[Whole, Field(ge=0, le=120)]
Seconds = Annotated[Whole, Field(ge=1, le=3600)]
Coefficient = Annotated[float, Field(ge=-5, le=5)]


class Schedule(Strict):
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
    def _in_order(self) -> Self:
        full = ("day_start", "order_entry", "early", "core", "close", "late_end")
        for first, second in (
            *pairwise(full),
            *pairwise(("core", "half_day_close", "half_day_late_end")),
        ):
            if getattr(self, first) > getattr(self, second):
                raise ValueError(f"{first} is later than {second}")
        return self


class InstabilityFigures(Strict):
    coefficients: tuple[Coefficient, Coefficient, Coefficient, Coefficient, Coefficient]
    threshold: float = Field(ge=0, le=1)
    lookback_us: Whole = Field(gt=0)
    duration_us: Whole = Field(gt=0)


class RuleFigures(Strict):
    order_types: tuple[Annotated[OrderType, Word], ...]
    good_till_cancelled: bool
    max_order_qty: Whole = Field(gt=0, le=999_999_999)
    max_open_orders: Whole = Field(gt=0)
    guidelines: PercentTiers
    guideline_floor: Amount = Field(ge=0)
    reprice_at_bands: bool
    primary_peg_before_core: bool
    short_sale_trigger_percent: BasisPoints
    block_qty: Whole = Field(gt=0)
    block_value: Price
    instability: InstabilityFigures

    def for_engine(self, venue: str, delayed: bool, auctioneer: Auctioneer) -> Rules:
        signal = self.instability
        return Rules(
            venue=venue,
            delayed=delayed,
            auctioneer=auctioneer,
            order_types=frozenset(self.order_types),
            good_till_cancelled=self.good_till_cancelled,
            max_order_qty=self.max_order_qty,
            max_open_orders=self.max_open_orders,
            guidelines=percent_tiers(self.guidelines),
            guideline_floor=self.guideline_floor,
            reprice_at_bands=self.reprice_at_bands,
            primary_peg_before_core=self.primary_peg_before_core,
            short_sale_trigger_bps=self.short_sale_trigger_percent,
            block_qty=self.block_qty,
            block_value=self.block_value,
            instability=Instability(
                signal.coefficients,
                signal.threshold,
                signal.lookback_us * NS_PER_US,
                signal.duration_us * NS_PER_US,
            ),
        )


class Luld(Strict):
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
    window_s: Seconds
    move_percent: BasisPoints
    stand_s: Seconds
    limit_state_s: Seconds
    pause_s: Seconds
    no_reopening_minutes: Minutes


class CircuitBreaker(Strict):
    halt_s: Seconds
    cutoff_minutes: Minutes
