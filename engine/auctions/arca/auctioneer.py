"""NYSE Arca Rule 6.64: an option series opens, or reopens, at one price within the OPRA NBBO."""

from collections import Counter
from dataclasses import dataclass

from bumpex.engine.auctions.allocation import NO_TRADE, AuctionResult, allocate
from bumpex.engine.auctions.auctioneer import Auctioneer
from bumpex.engine.auctions.interest import AuctionInterest, eligible_orders, interest_at_limit
from bumpex.engine.auctions.price_search import (
    PriceSpan,
    keep_best,
    nearest_prices,
    price_spans,
    span_at,
)
from bumpex.engine.market_events import Indication
from bumpex.engine.order import Order
from bumpex.engine.order_terms import OrderType
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import Tiers, tier_value
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook

OPRA = "OPRA"


@dataclass(frozen=True, slots=True)
class ArcaAuctionParams:
    auction_widths: Tiers
    """Rule 6.37(b)(1): the widest NBBO that allows an auction, by bid price."""
    opening_width: int
    """Rule 6.37A(b)(4): the widest NBBO that allows an opening without an auction."""
    nearest_first: bool
    """Whether nearness to the midpoint breaks a tie before the limit-price preference does."""
    waits_when_wide: bool
    """Whether interest that can trade waits for an auction, rather than open without one."""


class ArcaAuctioneer(Auctioneer):
    rule = "6.64"
    scheduled = ()

    def __init__(self, params: ArcaAuctionParams) -> None:
        self._params = params

    def next_auction(self, market: SymbolBook) -> Auction | None:
        if market.security.underlying is None:
            return None
        return market.auction_state.awaited or (Auction.HALT if market.halt else None)

    def collect_interest(self, market: SymbolBook, auction: Auction) -> list[AuctionInterest]:
        return _ranked_interest(market, auction)

    def indicate(self, market: SymbolBook, auction: Auction, public: bool = False) -> Indication:
        nbbo, ranked = _opra_nbbo(market), _ranked_interest(market, auction)
        if nbbo is None:
            return Indication(auction, None, None, 0, 0, None)
        price = self._opening_price(market, ranked, nbbo)
        midpoint = sum(nbbo) // 2
        span = span_at(ranked, price or midpoint)
        paired, imbalance = (span.matched, span.imbalance) if price else (0, 0)
        side = span.imbalance_side if imbalance else None
        at_market = sum(e.qty for e in ranked if e.price is None and e.order.side is side)
        unfilled = max(0, at_market - paired)
        return Indication(auction, midpoint, price, paired, imbalance, side, unfilled, *nbbo)

    def allocate(self, market: SymbolBook, auction: Auction, forced: bool) -> AuctionResult:
        nbbo, ranked = _opra_nbbo(market), _ranked_interest(market, auction)
        price = (
            self._opening_price(market, ranked, nbbo) if forced or self._is_narrow(nbbo) else None
        )
        return NO_TRADE if price is None else allocate(ranked, price)

    def postpones(self, market: SymbolBook, auction: Auction) -> bool:
        """Rule 6.64(b)(E): an opening without an auction allows a wider NBBO."""
        nbbo = _opra_nbbo(market)
        if nbbo is None:
            return True
        if self._is_narrow(nbbo):
            return False
        if self._params.waits_when_wide and self._opening_price(
            market, _ranked_interest(market, auction), nbbo
        ):
            return True
        return nbbo[1] - nbbo[0] > self._params.opening_width

    def check_order(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.security.underlying is None:
            detail = f"{market.symbol} is not an option series; only those trade here"
            return Cause(Reason.INVALID_SYMBOL, detail)
        if order.instructions.ioc and market.auction_state.awaited:
            return Cause(
                Reason.NOT_OPEN, "an IOC cannot wait for the series to open (Rule 6.64(b))"
            )
        return None

    def _is_narrow(self, nbbo: tuple[int, int] | None) -> bool:
        """Rule 6.64(b)(D): whether the NBBO is narrow enough for an auction."""
        return nbbo is not None and nbbo[1] - nbbo[0] <= tier_value(
            self._params.auction_widths, nbbo[0]
        )

    def _opening_price(
        self, market: SymbolBook, ranked: list[AuctionInterest], nbbo: tuple[int, int] | None
    ) -> int | None:
        """Rule 6.64(c): the auction's price. If it is forced with no NBBO, any price is allowed."""
        tied = keep_best(price_spans(market, ranked, *(nbbo or ())), lambda span: span.matched)
        if not tied or not tied[0].matched:
            return None
        near = nearest_prices(market, tied, sum(nbbo) // 2 if nbbo else market.last_sale_or_close)
        if self._params.nearest_first:
            tied = [PriceSpan(price, price, 0, 0) for price in near]
        sizes: Counter[int] = Counter()
        for each in ranked:
            if each.price is not None and not _is_market_maker_quote(each):
                sizes[each.price] += each.qty
        limits = [span.low for span in tied if span.low == span.high and sizes[span.low]]
        return max(limits, key=lambda price: (sizes[price], price)) if limits else near[-1]


def _opra_nbbo(market: SymbolBook) -> tuple[int, int] | None:
    """An uncrossed bid and offer. A series that nobody bids for has a bid of zero."""
    quote = market.away_quotes.get(OPRA)
    if quote is None or quote.ask is None or (quote.bid or 0) > quote.ask:
        return None
    return quote.bid or 0, quote.ask


def _is_market_maker_quote(interest: AuctionInterest) -> bool:
    return interest.order.instructions.order_type is OrderType.Q


def _ranked_interest(market: SymbolBook, auction: Auction) -> list[AuctionInterest]:
    """Rule 6.64(b)(B): ranks by price, then orders before quotes, then by display and time."""
    interest = [
        each
        for order in eligible_orders(market, auction)
        for each in interest_at_limit(market, order)
    ]
    return sorted(
        interest,
        key=lambda each: (-each.signed_price, _is_market_maker_quote(each), each.hidden, each.time),
    )
