"""The reference book's commands, for one symbol on one day."""

from bumpex.engine import commands
from bumpex.engine import market_events as public
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.engine.reasons import Reason
from bumpex.engine.states import HaltReason, Phase

from . import requests
from .admission import expired, in_prices
from .arrival import arrive, for_primary, live
from .bounds import restricted
from .matching import record_sale
from .quotes import away, look
from .seating import cancel, recall, seat
from .settling import adjust_display_prices, settle, step_aside
from .state import AwaySide, Book


class ReferenceExchange:
    def __init__(self, rules):
        self.rules = rules
        self.book = None

    def apply(self, command, now_ns):
        if isinstance(command, commands.StartDay):
            (security,) = command.securities
            self.book = Book(self.rules, security, last_sale=security.previous_close)
            look(self.book)
            return [public.DayStarted(command.securities)]
        book = self.book
        book.now_ns, book.events = now_ns, []
        obey(book, command)
        settle(book)
        release(book)
        return book.events


def obey(book, command):
    match command:
        case commands.Enter():
            requests.enter(book, command)
        case commands.Cancel() | commands.Replace():
            requests.request(book, command)
        case commands.RouteReply():
            requests.route_reply(book, command)
        case commands.AwayQuote(_, venue, quote):
            away_quote(book, venue, quote)
        case commands.AwayTrade(symbol, venue, price, qty, sweep):
            book.emit(public.AwayTraded(symbol, venue, price, qty, sweep))
            record_sale(book, venue, None, price, qty)
            book.primary_open |= venue == book.security.listing_market and book.phase is Phase.CORE
        case commands.Bust(symbol, trade_id):
            book.emit(public.TradeBusted(symbol, trade_id))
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
            expire(book, next_phase)
        case commands.SetPhase(phase):
            change_phase(book, phase)
        case commands.SetDirectedWindow(window):
            change_window(book, window)
        case commands.Halt(_, reason):
            halt(book, reason)
        case commands.HaltMarketWide(level):
            book.emit(public.CircuitBreakerTripped(level))
            if not book.halt or level == 3:
                halt(book, HaltReason[f"CIRCUIT_BREAKER_{level}"])
        case commands.Resume() if book.halt:
            resume(book)
        case commands.EndDay():
            book.emit(public.DayEnded())


def away_quote(book, venue, quote):
    book.away = [each for each in book.away if each.venue != venue]
    sides = []
    for side in SIDES:
        size = quote.size(side) - quote.size(side) % book.security.round_lot
        sides += [quote.price(side) if size else None, size]
        if size:
            book.away.append(AwaySide(venue, side, quote.price(side), size))
    book.away_quotes[venue] = public.Quote(*sides)
    if not book.halt:
        book.emit(public.QuoteChanged(book.symbol, venue, book.away_quotes[venue]))


def change_phase(book, phase):
    book.primary_open |= book.phase is Phase.CLOSED and phase in (Phase.CORE, Phase.LATE)
    book.phase = phase
    book.emit(public.PhaseChanged(phase))
    expire(book, phase)


def expire(book, phase):
    for order in [order for order in book.orders if expired(order, phase)]:
        cancel(book, order, Reason.DONE_FOR_DAY)


def change_window(book, window):
    book.window = window
    for order in book.orders:
        if order.directed and not order.request and not order.ending:
            (arrive if for_primary(book, order) else recall)(book, order)


def halt(book, reason):
    book.halt, book.last_sale, book.limit_state, book.quote = reason, None, None, public.Quote()
    book.emit(public.Halted(book.symbol, reason))
    for order in sorted((order for order in book.orders if order.front), key=lambda o: o.time):
        repriced = order.front.display not in (None, order.limit)
        if order.order_type is Type.MARKET:
            cancel(book, order, Reason.HALTED)
        elif book.listed and repriced and not restricted(book, order):
            order.moved_by_halt = True
            seat(book, order, order.limit, order.limit, order.limit)


def resume(book):
    book.halt = None
    book.emit(public.Resumed(book.symbol))
    for venue, quote in book.away_quotes.items():
        book.emit(public.QuoteChanged(book.symbol, venue, quote))
    for order in book.orders:
        if order.moved_by_halt and order.front:
            step_aside(order, away(book, -order.side))
        order.moved_by_halt = False
    look(book)
    for side in SIDES:
        adjust_display_prices(book, side)


def release(book):
    for order in [order for order in book.held if live(book, order)]:
        book.held.remove(order)
        if reason := next(in_prices(book, order), None):
            cancel(book, order, reason)
        else:
            arrive(book, order)
        settle(book)
