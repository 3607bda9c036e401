"""Applies the engine's commands to the reference book, for one symbol on one day."""

from bumpex.engine import commands
from bumpex.engine import market_events as public
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.engine.reasons import Reason
from bumpex.engine.states import HaltReason, Phase

from . import requests
from .arrival import belongs_at_primary, is_live, process_order
from .matching import record_sale
from .price_limits import is_short_restricted
from .quotes import away_price, update_best_prices
from .reprice_loop import adjust_display_prices, reprice_and_uncross, slide_behind
from .resting_orders import cancel_order, place_entries, recall_from_primary
from .state import ReferenceAwayQuote, ReferenceBook
from .validation import is_expired, price_errors


class ReferenceExchange:
    def __init__(self, rules):
        self.rules = rules
        self.book = None

    def apply(self, command, now_ns):
        if isinstance(command, commands.StartDay):
            (security,) = command.securities
            self.book = ReferenceBook(self.rules, security, last_sale=security.previous_close)
            update_best_prices(self.book)
            return [public.DayStarted(command.securities)]
        book = self.book
        book.now_ns, book.events = now_ns, []
        handle_command(book, command)
        reprice_and_uncross(book)
        release_held_orders(book)
        return book.events


def handle_command(book, command):
    match command:
        case commands.Enter():
            requests.handle_new_order(book, command)
        case commands.Cancel() | commands.Replace():
            requests.handle_request(book, command)
        case commands.RouteReply():
            requests.handle_route_reply(book, command)
        case commands.AwayQuote(_, venue, quote):
            handle_away_quote(book, venue, quote)
        case commands.AwayTrade(symbol, venue, price, qty, sweep):
            book.emit(public.AwayTraded(symbol, venue, price, qty, sweep))
            record_sale(book, venue, None, price, qty)
            book.primary_open |= venue == book.security.listing_market and book.phase is Phase.CORE
        case commands.Bust(symbol, trade_id):
            book.emit(public.TradeBusted(symbol, trade_id))
            if book.off_hours_sale and book.off_hours_sale[0] == trade_id:
                book.off_hours_sale = None
            book.sales = [sale for sale in book.sales if sale[0] != trade_id]
            if book.last_sale:
                book.last_sale = book.sales[-1][1] if book.sales else book.security.previous_close
        case commands.SetBands(symbol, lower, upper):
            book.bands = {BUY: upper, SELL: lower}
            book.emit(public.BandsChanged(symbol, lower, upper))
        case commands.SetShortSaleTest(symbol, state):
            book.short_sale_test = state
            book.emit(public.ShortSaleTestChanged(symbol, state))
        case commands.EndSession(next_phase):
            expire_orders(book, next_phase)
        case commands.SetPhase(phase):
            change_phase(book, phase)
        case commands.SetDirectedWindow(window):
            change_window(book, window)
        case commands.Halt(_, reason):
            handle_halt(book, reason)
        case commands.HaltMarketWide(level):
            book.emit(public.CircuitBreakerTripped(level))
            if not book.halt or level == 3:
                handle_halt(book, HaltReason[f"CIRCUIT_BREAKER_{level}"])
        case commands.Resume() if book.halt:
            handle_resume(book)
        case commands.EndDay():
            book.emit(public.DayEnded())


def handle_away_quote(book, venue, quote):
    book.away = [each for each in book.away if each.venue != venue]
    sides = []
    for side in SIDES:
        size = quote.size(side) - quote.size(side) % book.security.round_lot
        sides += [quote.price(side) if size else None, size]
        if size:
            book.away.append(ReferenceAwayQuote(venue, side, quote.price(side), size))
    book.away_quotes[venue] = public.Quote(*sides)
    if not book.halt:
        book.emit(public.QuoteChanged(book.symbol, venue, book.away_quotes[venue]))


def change_phase(book, phase):
    book.primary_open |= book.phase is Phase.CLOSED and phase in (Phase.CORE, Phase.LATE)
    book.phase = phase
    book.emit(public.PhaseChanged(phase))
    expire_orders(book, phase)


def expire_orders(book, phase):
    for order in [order for order in book.orders if is_expired(order, phase)]:
        cancel_order(book, order, Reason.DONE_FOR_DAY)


def change_window(book, window):
    book.window = window
    for order in book.orders:
        if order.directed and not order.request and not order.cancel_reason:
            (process_order if belongs_at_primary(book, order) else recall_from_primary)(book, order)


def handle_halt(book, reason):
    book.halt, book.last_sale, book.limit_state, book.quote = reason, None, None, public.Quote()
    book.emit(public.Halted(book.symbol, reason))
    for order in sorted((order for order in book.orders if order.entry), key=lambda o: o.time):
        repriced = order.entry.display_price not in (None, order.limit)
        if order.order_type is Type.MARKET:
            cancel_order(book, order, Reason.HALTED)
        elif book.listed and repriced and not is_short_restricted(book, order):
            order.moved_by_halt = True
            place_entries(book, order, order.limit, order.limit, order.limit)


def handle_resume(book):
    book.halt = None
    book.emit(public.Resumed(book.symbol))
    for venue, quote in book.away_quotes.items():
        book.emit(public.QuoteChanged(book.symbol, venue, quote))
    for order in book.orders:
        if order.moved_by_halt and order.entry:
            slide_behind(order, away_price(book, -order.side))
        order.moved_by_halt = False
    update_best_prices(book)
    for side in SIDES:
        adjust_display_prices(book, side)


def release_held_orders(book):
    for order in [order for order in book.held if is_live(book, order)]:
        book.held.remove(order)
        if reason := next(price_errors(book, order), None):
            cancel_order(book, order, reason)
        else:
            process_order(book, order)
        reprice_and_uncross(book)
