"""The settings of each venue's auctions, and the choice of which venue's rules apply."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from bumpex.config.field_types import (
    NS_PER_S,
    Amount,
    BasisPoints,
    CaseInsensitive,
    Integer,
    Price,
    StrictModel,
)
from bumpex.engine.auctions.arca.auctioneer import ArcaAuctioneer, ArcaAuctionParams
from bumpex.engine.auctions.auctioneer import Auctioneer
from bumpex.engine.auctions.nasdaq.auctioneer import NasdaqAuctioneer, NasdaqAuctionParams
from bumpex.engine.auctions.nyse.auctioneer import NyseAuctioneer
from bumpex.engine.auctions.nyse.params import HaltExtensionParams, NyseAuctionParams
from bumpex.engine.rules import Tiers
from bumpex.engine.states import Auction

Seconds = Annotated[Integer, Field(ge=0, le=86_400)]


class PriceTier(StrictModel):
    up_to: Price | None = None


class PercentTier(PriceTier):
    percent: BasisPoints


class WidthTier(PriceTier):
    width: Price


class RoundLotTier(PriceTier):
    shares: Integer = Field(ge=1, le=100)


def _check_tiers(tiers: tuple[PriceTier, ...]) -> tuple[PriceTier, ...]:
    if not tiers or tiers[-1].up_to is not None:
        raise ValueError("the last tier must have no up_to")
    tops = [0, *(each.up_to or 0 for each in tiers[:-1])]
    if any(lower >= upper for lower, upper in pairwise(tops)):
        raise ValueError("each tier but the last needs an up_to above the one before")
    return tiers


PercentTiers = Annotated[tuple[PercentTier, ...], AfterValidator(_check_tiers)]
RoundLotTiers = Annotated[tuple[RoundLotTier, ...], AfterValidator(_check_tiers)]


def to_engine_tiers(tiers: tuple[PercentTier, ...]) -> Tiers:
    return tuple((each.up_to, each.percent) for each in tiers)


class AuctionLeadTimes(StrictModel):
    """Seconds before each scheduled auction."""

    early_open: Seconds = 0
    core_open: Seconds = 0
    closing: Seconds = 0

    def to_ns(self) -> dict[Auction, int]:
        return {Auction(name): seconds * NS_PER_S for name, seconds in self}


class NyseAuctionSettings(StrictModel):
    collars: Annotated[Literal["filed", "tiers"], CaseInsensitive]
    collar_amount: Amount = Field(ge=0)
    collar_percent: BasisPoints
    opening_tiers: PercentTiers
    closing_tiers: PercentTiers
    widest_nbbo_percent: BasisPoints
    freeze_s: AuctionLeadTimes
    reserve_shown_s: AuctionLeadTimes
    opening_cancel_cutoff_s: Seconds
    extensions: bool
    extension_s: Seconds = Field(ge=1)
    extension_step_percent: BasisPoints
    extension_low_price: Price
    extension_low_step: Price
    imbalance_at: Annotated[Literal["match_price", "reference_price"], CaseInsensitive]

    def build_auctioneer(self) -> Auctioneer:
        flat: Tiers = ((None, self.collar_percent),)
        filed = dict.fromkeys((Auction.CORE_OPEN, Auction.HALT, Auction.CLOSING), flat)
        tiered = dict.fromkeys(filed, to_engine_tiers(self.opening_tiers))
        tiered[Auction.CLOSING] = to_engine_tiers(self.closing_tiers)
        extensions = HaltExtensionParams(
            self.extension_step_percent,
            self.extension_low_price,
            self.extension_low_step,
            self.extension_s * NS_PER_S,
        )
        return NyseAuctioneer(
            NyseAuctionParams(
                collar_floor=self.collar_amount if self.collars == "filed" else 0,
                collar_tiers=filed if self.collars == "filed" else tiered,
                widest_nbbo_bps=self.widest_nbbo_percent,
                freeze_ns=self.freeze_s.to_ns(),
                reserve_shown_ns=self.reserve_shown_s.to_ns(),
                opening_cancel_cutoff_ns=self.opening_cancel_cutoff_s * NS_PER_S,
                extensions=extensions if self.extensions else None,
                imbalance_at_reference=self.imbalance_at == "reference_price",
            )
        )


class MarketMakerPegPercents(StrictModel):
    tier_1: BasisPoints
    tier_1_wide: BasisPoints
    tier_2: BasisPoints
    below_a_dollar: BasisPoints


class NasdaqAuctionSettings(StrictModel):
    cutoff_s: Seconds
    late_cutoff_s: Seconds
    threshold_amount: Amount = Field(ge=0)
    threshold_percent: BasisPoints
    peg_percent: MarketMakerPegPercents
    peg_nearest_percent: BasisPoints
    peg_slack_percent: BasisPoints
    peg_wide_after_open_s: Seconds
    peg_wide_before_close_s: Seconds

    def build_auctioneer(self) -> Auctioneer:
        return NasdaqAuctioneer(
            NasdaqAuctionParams(
                cutoff_ns=self.cutoff_s * NS_PER_S,
                late_cutoff_ns=self.late_cutoff_s * NS_PER_S,
                threshold_floor=self.threshold_amount,
                threshold_bps=self.threshold_percent,
                peg_nearest_bps=self.peg_nearest_percent,
                peg_slack_bps=self.peg_slack_percent,
                peg_bps=dict(self.peg_percent),
                peg_wide_ns=(
                    self.peg_wide_after_open_s * NS_PER_S,
                    self.peg_wide_before_close_s * NS_PER_S,
                ),
            )
        )


class ArcaAuctionSettings(StrictModel):
    auction_widths: Annotated[tuple[WidthTier, ...], AfterValidator(_check_tiers)]
    opening_width: Price
    limit_preference: Annotated[Literal["any_tied_price", "nearest_midpoint"], CaseInsensitive]
    too_wide: Annotated[Literal["wait", "open"], CaseInsensitive]

    def build_auctioneer(self) -> Auctioneer:
        widths = tuple((each.up_to, each.width) for each in self.auction_widths)
        return ArcaAuctioneer(
            ArcaAuctionParams(
                widths,
                self.opening_width,
                self.limit_preference == "nearest_midpoint",
                self.too_wide == "wait",
            )
        )


class AuctionSettings(StrictModel):
    rules: Annotated[Literal["nyse", "nasdaq", "arca"], CaseInsensitive]
    processing_us: Integer = Field(ge=0, le=600_000_000)
    imbalance_from_s: AuctionLeadTimes
    imbalance_every_s: Seconds
    """The interval between imbalance messages. With 0, none is published."""
    nyse: NyseAuctionSettings | None = None
    nasdaq: NasdaqAuctionSettings | None = None
    arca: ArcaAuctionSettings | None = None

    @model_validator(mode="after")
    def _check_venue_table(self) -> Self:
        if getattr(self, self.rules) is None:
            raise ValueError(f"rules = {self.rules!r} needs the table auctions.{self.rules}")
        return self

    @property
    def has_extensions(self) -> bool:
        return self.rules == "nyse" and self.nyse is not None and self.nyse.extensions

    def build_auctioneer(self) -> Auctioneer:
        venue_settings: NyseAuctionSettings | NasdaqAuctionSettings | ArcaAuctionSettings = getattr(
            self, self.rules
        )
        return venue_settings.build_auctioneer()
