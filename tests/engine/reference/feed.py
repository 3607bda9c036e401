"""What is published: the difference between the book and what was last said about it."""

from collections import namedtuple

from bumpex.engine import market_events as public
from bumpex.engine.prices import BUY, SELL, SIDES

from .quotes import beyond, own_quote

Said = namedtuple("Said", "order_id price qty time marking")


def show(book, order):
    symbol, front, before = book.symbol, order.front, book.on_feed.pop(order, None)
    if not front or front.display is None:
        if before:
            book.emit(public.OrderRemoved(symbol, before.order_id))
        return
    book.on_feed[order] = Said(order.order_id, front.display, front.qty, front.time, order.marking)
    now = (order.order_id, order.side, front.display, front.qty)
    if not before:
        book.emit(public.OrderAdded(symbol, *now, order.firm if order.attributed else ""))
    elif before.order_id != order.order_id:
        book.emit(public.OrderReplaced(symbol, before.order_id, *now))
    elif (before.price, before.qty) != (front.display, front.qty):
        book.emit(public.OrderModified(symbol, *now, lost_place=before.time != front.time))


def show_execution(book, order, qty):
    """The trade itself takes the shares off the feed."""
    show(book, order)
    said = book.on_feed.pop(order)
    if said.qty > qty:
        book.on_feed[order] = said._replace(qty=said.qty - qty)


def publish(book):
    for order in dict.fromkeys([*book.on_feed, *book.orders]):
        show(book, order)
    if book.halt:
        return
    quote = public.Quote(*own_quote(book, BUY), *own_quote(book, SELL))
    if quote != book.quote:
        book.quote = quote
        book.emit(public.QuoteChanged(book.symbol, book.rules.venue, quote))
    nbbo = book.view.nbbo
    on_band = [side for side in SIDES if book.bands[side] and nbbo[side] == book.bands[side]]
    state = on_band[0] if on_band and not beyond(BUY, nbbo[BUY], nbbo[SELL]) else None
    if state != book.limit_state:
        book.limit_state = state
        book.emit(public.LimitStateChanged(book.symbol, state))
