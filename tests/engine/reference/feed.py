"""Market data: publishes each difference between the book and what the feed last showed."""

from collections import namedtuple

from bumpex.engine import market_events as public
from bumpex.engine.prices import BUY, SELL, SIDES

from .quotes import beyond, own_quote

PublishedOrder = namedtuple("PublishedOrder", "order_id price qty time marking")


def publish_order(book, order):
    symbol, entry, before = book.symbol, order.entry, book.on_feed.pop(order, None)
    if not entry or entry.display_price is None:
        if before:
            book.emit(public.OrderRemoved(symbol, before.order_id))
        return
    book.on_feed[order] = PublishedOrder(
        order.order_id, entry.display_price, entry.qty, entry.time, order.marking
    )
    now = (order.order_id, order.side, entry.display_price, entry.qty)
    if not before:
        book.emit(public.OrderAdded(symbol, *now, order.firm if order.attributed else ""))
    elif before.order_id != order.order_id:
        book.emit(public.OrderReplaced(symbol, before.order_id, *now))
    elif (before.price, before.qty) != (entry.display_price, entry.qty):
        book.emit(public.OrderModified(symbol, *now, lost_place=before.time != entry.time))


def record_displayed_execution(book, order, qty):
    """Reduces the published size without an update, because the trade message implies it."""
    publish_order(book, order)
    last_published = book.on_feed.pop(order)
    if last_published.qty > qty:
        book.on_feed[order] = last_published._replace(qty=last_published.qty - qty)


def publish_changes(book):
    for order in dict.fromkeys([*book.on_feed, *book.orders]):
        publish_order(book, order)
    if book.halt:
        return
    quote = public.Quote(*own_quote(book, BUY), *own_quote(book, SELL))
    if quote != book.quote:
        book.quote = quote
        book.emit(public.QuoteChanged(book.symbol, book.rules.venue, quote))
    nbbo = book.prices.nbbo
    on_band = [side for side in SIDES if book.bands[side] and nbbo[side] == book.bands[side]]
    state = on_band[0] if on_band and not beyond(BUY, nbbo[BUY], nbbo[SELL]) else None
    if state != book.limit_state:
        book.limit_state = state
        book.emit(public.LimitStateChanged(book.symbol, state))
