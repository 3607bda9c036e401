"""Rule 7.29E(b)(2)(A): what the engine learns about a symbol from outside, with no delay."""

from bumpex.engine.commands import AwayQuote, AwayTrade, Bust, Correct, SetBands, SetShortSaleTest
from bumpex.engine.market_events import (
    AwayTraded,
    BandsChanged,
    CrossCorrected,
    Quote,
    QuoteChanged,
    ShortSaleTestChanged,
    TradeBusted,
    TradeCorrected,
)
from bumpex.engine.price_controls import record_sale
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.states import Phase
from bumpex.engine.symbol_book import SymbolBook


def handle_away_quote(market: SymbolBook, command: AwayQuote) -> None:
    lot = market.round_lot

    def protected(side: Side) -> tuple[int | None, int]:
        price, size = command.quote.price(side), command.quote.size(side)
        return (None, 0) if price is None or size < lot else (price, size - size % lot)

    quote = Quote(*protected(BUY), *protected(SELL))
    market.note_quote_change(command.venue, market.away_quotes.get(command.venue, Quote()), quote)
    market.away_quotes[command.venue] = quote
    for side in SIDES:
        market.away[side].update(command.venue, quote.price(side), quote.size(side))
    if market.halt is None:
        market.events.append(QuoteChanged(market.symbol, command.venue, quote))


def handle_away_trade(market: SymbolBook, trade: AwayTrade) -> None:
    market.events.append(
        AwayTraded(market.symbol, trade.venue, trade.price, trade.qty, trade.sweep)
    )
    record_sale(market, trade.venue, 0, trade.price, trade.qty)
    if trade.venue == market.security.listing_market and market.engine_state.phase is Phase.CORE:
        market.primary_open = True


def handle_set_bands(market: SymbolBook, command: SetBands) -> None:
    bands = {BUY: command.upper, SELL: command.lower}
    market.reprice_all |= bands != market.bands
    market.bands = bands
    for side, band in bands.items():
        market.away[side].set_band(band)
    market.events.append(BandsChanged(market.symbol, command.lower, command.upper))


def handle_set_short_sale_test(market: SymbolBook, command: SetShortSaleTest) -> None:
    market.short_sale_test, market.reprice_all = command.state, True
    market.events.append(ShortSaleTestChanged(market.symbol, command.state))


def handle_bust(market: SymbolBook, command: Bust) -> None:
    """Rule 7.10E: the trade no longer counts as a sale. Its shares do not return to the book."""
    market.events.append(TradeBusted(market.symbol, command.trade_id))
    prints = market.auction_state.prints
    for cross_id, (last_id, qty) in prints.items():
        if cross_id < command.trade_id <= last_id:
            left = qty - command.qty
            prints[cross_id] = last_id, left
            market.events.append(CrossCorrected(market.symbol, cross_id, left))
            if left < market.round_lot:
                _remove_sale(market, cross_id)
            return
    _remove_sale(market, command.trade_id)


def handle_correct(market: SymbolBook, command: Correct) -> None:
    """The trade keeps its place among the sales. Shares taken off it do not return to the book."""
    trade_id, price = command.trade_id, command.price
    market.events.append(TradeCorrected(market.symbol, trade_id, price, command.qty))
    if command.qty < market.round_lot:
        _remove_sale(market, trade_id)
        return
    for index, sale in enumerate(list(market.recent_sales)):
        if sale[0] == trade_id:
            market.recent_sales[index] = trade_id, price
    if market.off_hours_sale and market.off_hours_sale[0] == trade_id:
        market.off_hours_sale = trade_id, price
    if market.collar_reference is not None:
        market.collar_reference = market.last_sale_or_close


def _remove_sale(market: SymbolBook, trade_id: int) -> None:
    for sale in [sale for sale in market.recent_sales if sale[0] == trade_id]:
        market.recent_sales.remove(sale)
    if market.off_hours_sale and market.off_hours_sale[0] == trade_id:
        market.off_hours_sale = None
    if market.collar_reference is not None:
        market.collar_reference = market.last_sale_or_close
