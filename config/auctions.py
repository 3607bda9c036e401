"""The figures of each venue's auctions, and the choice among them."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from bumpex.config.fields import NS_PER_S, Amount, BasisPoints, Price, Strict, Whole, Word
from bumpex.engine.auctions.arca.auctioneer import ArcaAuctioneer, ArcaFigures
from bumpex.engine.auctions.auctioneer import Auctioneer
from bumpex.engine.auctions.nasdaq.auctioneer import NasdaqAuctioneer, NasdaqFigures
from bumpex.engine.auctions.nyse.auctioneer import NyseAuctioneer
from bumpex.engine.auctions.nyse.figures import Extensions, NyseFigures
from bumpex.engine.rules import Tiers
from bumpex.engine.states import Auction

Seconds = Annotated[Whole, Field(ge=0, le=86_400)]


class Tier(Strict):
    up_to: Price | None = None


class PercentTier(Tier):
    percent: BasisPoints


class WidthTier(Tier):
    width: Price


def _open_ended(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    if not tiers or tiers[-1].up_to is not None:
        raise ValueError("the last tier must have no up_to")
    tops = [0, *(each.up_to or 0 for each in tiers[:-1])]
    if any(lower >= upper for lower, upper in pairwise(tops)):
        raise ValueError("each tier but the last needs an up_to above the one before")
    return tiers


PercentTiers = Annotated[tuple[PercentTier, ...], AfterValidator(_open_ended)]


def percent_tiers(tiers: tuple[PercentTier, ...]) -> Tiers:
    return tuple((each.up_to, each.percent) for each in tiers)


class Leads(Strict):
    """Seconds before each scheduled auction."""

    early_open: Seconds = 0
    core_open: Seconds = 0
    closing: Seconds = 0

    def in_ns(self) -> dict[Auction, int]:
        return {Auction(name): seconds * NS_PER_S for name, seconds in self}


class Nyse(Strict):
    collars: Annotated[Literal["filed", "tiers"], Word]
    collar_amount: Amount = Field(ge=0)
    collar_percent: BasisPoints
    opening_tiers: PercentTiers
    closing_tiers: PercentTiers
    widest_nbbo_percent: BasisPoints
    freeze_s: Leads
    reserve_shown_s: Leads
    opening_cancel_cutoff_s: Seconds
    extensions: bool
    extension_s: Seconds = Field(ge=1)
    extension_step_percent: BasisPoints
    extension_low_price: Price
    extension_low_step: Price

    def auctioneer(self) -> Auctioneer:
        flat: Tiers = ((None, self.collar_percent),)
        filed = dict.fromkeys((Auction.CORE_OPEN, Auction.HALT, Auction.CLOSING), flat)
        tiered = dict.fromkeys(filed, percent_tiers(self.opening_tiers))
        tiered[Auction.CLOSING] = percent_tiers(self.closing_tiers)
        extensions = Extensions(
            self.extension_step_percent,
            self.extension_low_price,
            self.extension_low_step,
            self.extension_s * NS_PER_S,
        )
        return NyseAuctioneer(
            NyseFigures(
                collar_floor=self.collar_amount if self.collars == "filed" else 0,
                collar_tiers=filed if self.collars == "filed" else tiered,
                widest_nbbo_bps=self.widest_nbbo_percent,
                freeze_ns=self.freeze_s.in_ns(),
                reserve_shown_ns=self.reserve_shown_s.in_ns(),
                opening_cancel_cutoff_ns=self.opening_cancel_cutoff_s * NS_PER_S,
                extensions=extensions if self.extensions else None,
            )
        )


class PegPercents(Strict):
    tier_1: BasisPoints
    tier_1_wide: BasisPoints
    tier_2: BasisPoints
    below_a_dollar: BasisPoints


class Nasdaq(Strict):
    cutoff_s: Seconds
    late_cutoff_s: Seconds
    threshold_amount: Amount = Field(ge=0)
    threshold_percent: BasisPoints
    peg_percent: PegPercents
    peg_nearest_percent: BasisPoints
    peg_slack_percent: BasisPoints
    peg_wide_after_open_s: Seconds
    peg_wide_before_close_s: Seconds

    def auctioneer(self) -> Auctioneer:
        return NasdaqAuctioneer(
            NasdaqFigures(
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


class Arca(Strict):
    auction_widths: Annotated[tuple[WidthTier, ...], AfterValidator(_open_ended)]
    opening_width: Price
    limit_preference: Annotated[Literal["any_tied_price", "nearest_midpoint"], Word]
    too_wide: Annotated[Literal["wait", "open"], Word]

    def auctioneer(self) -> Auctioneer:
        widths = tuple((each.up_to, each.width) for each in self.auction_widths)
        return ArcaAuctioneer(
            ArcaFigures(
                widths,
                self.opening_width,
                self.limit_preference == "nearest_midpoint",
                self.too_wide == "wait",
            )
        )


class Auctions(Strict):
    rules: Annotated[Literal["nyse", "nasdaq", "arca"], Word]
    processing_us: Whole = Field(ge=0, le=600_000_000)
    imbalance_from_s: Leads
    imbalance_every_s: Seconds
    """0 publishes none."""
    nyse: Nyse | None = None
    nasdaq: Nasdaq | None = None
    arca: Arca | None = None

    @model_validator(mode="after")
    def _has_its_figures(self) -> Self:
        if getattr(self, self.rules) is None:
            raise ValueError(f"rules = {self.rules!r} needs the table auctions.{self.rules}")
        return self

    @property
    def extended(self) -> bool:
        return self.rules == "nyse" and self.nyse is not None and self.nyse.extensions

    def auctioneer(self) -> Auctioneer:
        figures: Nyse | Nasdaq | Arca = getattr(self, self.rules)
        return figures.auctioneer()
