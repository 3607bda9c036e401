"""Rule 7.35E: the auctions' parameters. A venue profile supplies them all."""

from dataclasses import dataclass

from bumpex.engine.rules import Tiers
from bumpex.engine.states import Auction


@dataclass(frozen=True, slots=True)
class HaltExtensionParams:
    """SR-NYSEAMER-2017-30: extensions of a halt auction, filed after the exchange's launch."""

    step_bps: int
    low_price: int
    low_step: int
    length_ns: int


@dataclass(frozen=True, slots=True)
class NyseAuctionParams:
    collar_floor: int
    collar_tiers: dict[Auction, Tiers]
    widest_nbbo_bps: int
    freeze_ns: dict[Auction, int]
    reserve_shown_ns: dict[Auction, int]
    opening_cancel_cutoff_ns: int
    extensions: HaltExtensionParams | None
    imbalance_at_reference: bool = False
    """Whether imbalance information counts shares at the reference price, not the match price."""
