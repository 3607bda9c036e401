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
    """The highest price in this tier. Tiers go in rising order, and the last leaves it out."""


class PercentTier(PriceTier):
    percent: BasisPoints
    """The percentage for prices in this tier."""


class WidthTier(PriceTier):
    width: Price
    """The widest spread for bids in this tier."""


class RoundLotTier(PriceTier):
    shares: Integer = Field(ge=1, le=100)
    """The round lot for prices in this tier."""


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
    early_open: Seconds = 0
    """The seconds before the Early Open Auction."""
    core_open: Seconds = 0
    """The seconds before the Core Open Auction."""
    closing: Seconds = 0
    """The seconds before the Closing Auction."""

    def to_ns(self) -> dict[Auction, int]:
        return {Auction(name): seconds * NS_PER_S for name, seconds in self}


class NyseAuctionSettings(StrictModel):
    collars: Annotated[Literal["filed", "tiers"], CaseInsensitive]
    """Whether collars use `collar_amount` and `collar_percent`, as filed, or the tiers."""
    collar_amount: Amount = Field(ge=0)
    """The least distance from the reference price to a `filed` collar."""
    collar_percent: BasisPoints
    """The distance from the reference price to a `filed` collar."""
    opening_tiers: PercentTiers
    """The collars of opening and reopening auctions, when `collars` is "tiers"."""
    closing_tiers: PercentTiers
    """The collars of the Closing Auction, when `collars` is "tiers"."""
    widest_nbbo_percent: BasisPoints
    """The widest NBBO whose midpoint can be the Core Open Auction's reference price."""
    freeze_s: AuctionLeadTimes
    """When the imbalance freeze starts."""
    reserve_shown_s: AuctionLeadTimes
    """When the published imbalance starts to include reserve interest."""
    opening_cancel_cutoff_s: Seconds
    """How long before the open MOO and LOO orders can no longer be cancelled."""
    extensions: bool
    """Whether a reopening can be extended, and Imbalance Offset orders are accepted."""
    extension_s: Seconds = Field(ge=1)
    """How long each extension of a reopening lasts."""
    extension_step_percent: BasisPoints
    """How far each extension widens a collar, as a percentage of the reference price."""
    extension_low_price: Price
    """The reference price at or below which `extension_low_step` is used instead."""
    extension_low_step: Price
    """How far each extension widens the collar of a low-priced symbol."""
    imbalance_at: Annotated[Literal["match_price", "reference_price"], CaseInsensitive]
    """The price at which the paired and imbalance shares are counted."""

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
    """The percentage for a Tier 1 symbol."""
    tier_1_wide: BasisPoints
    """The percentage for a Tier 1 symbol near the open and the close."""
    tier_2: BasisPoints
    """The percentage for any other symbol at $1 or more."""
    below_a_dollar: BasisPoints
    """The percentage for any other symbol below $1."""


class NasdaqAuctionSettings(StrictModel):
    cutoff_s: Seconds
    """How long before the close MOC orders and cancels of on-close orders stop."""
    late_cutoff_s: Seconds
    """How long before the close late LOC orders stop."""
    threshold_amount: Amount = Field(ge=0)
    """The least distance from the quote to a cross's price threshold."""
    threshold_percent: BasisPoints
    """The distance from the quote to a cross's price threshold, as a percentage."""
    peg_percent: MarketMakerPegPercents
    """The Designated Percentage, by which a Market Maker Peg is priced away from the NBBO."""
    peg_nearest_percent: BasisPoints
    """A Market Maker Peg is repriced when it comes this near to the NBBO."""
    peg_slack_percent: BasisPoints
    """A Market Maker Peg is repriced when it drifts this far past its percentage."""
    peg_wide_after_open_s: Seconds
    """How long after the open `tier_1_wide` applies."""
    peg_wide_before_close_s: Seconds
    """How long before the close `tier_1_wide` applies."""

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
    """The widest NBBO at which a series has an opening auction (Rule 6.37(b)(1))."""
    opening_width: Price
    """The widest NBBO at which a series opens without an auction (Rule 6.37A(b)(4))."""
    limit_preference: Annotated[Literal["any_tied_price", "nearest_midpoint"], CaseInsensitive]
    """Among which of the tied prices a limit order's price is preferred (Rule 6.64(c))."""
    too_wide: Annotated[Literal["wait", "open"], CaseInsensitive]
    """What a series does when orders could trade but the NBBO is too wide for an auction."""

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
    """The venue whose auction rules apply. Its own table must be present."""
    processing_us: Integer = Field(ge=0, le=600_000_000)
    """The length of the Auction Processing Period."""
    imbalance_from_s: AuctionLeadTimes
    """When imbalance messages start."""
    imbalance_every_s: Seconds
    """The interval between imbalance messages. With 0, none is published."""
    nyse: NyseAuctionSettings | None = None
    """NYSE American's auctions (Rule 7.35E)."""
    nasdaq: NasdaqAuctionSettings | None = None
    """Nasdaq's crosses and Market Maker Pegs (Rules 4702(b) and 4754)."""
    arca: ArcaAuctionSettings | None = None
    """NYSE Arca's options opening (Rule 6.64)."""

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
