"""Puts an order into the words that a trader would use."""

from bumpex.engine.order_terms import OrderType
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify.steps import DerivedQuantity

QUANTITY_DESCRIPTIONS: dict[DerivedQuantity, str] = {
    "position": "your position: the shares bought in this case, less those sold",
    "open": "the shares still open in this case's orders",
    "unfilled": "the shares of this case's orders that were cancelled, rejected or expired",
}
_SIDE_WORDS = {"short": "sell short", "short_exempt": "sell short exempt"}
_ACRONYMS = ("mpl", "alo", "iso", "q", "moo", "loo", "moc", "loc", "ioc")
_MODIFIERS = {
    "display": "showing {}",
    "min_qty": "with a minimum of {}",
    "min_fill": "from each contra order",
    "offset": "with an offset of {}",
    "directed": "directed {}",
    "proactive": "proactive if locked",
    "self_trade": "with self-trade prevention: {}",
    "cancel_instead": "cancel instead of re-pricing {}",
    "sessions": "for the {} session",
    "account": "for the account {}",
}


def describe_order(terms: OrderTerms, qty: str | None = None) -> str:
    """Such as "buy 300 ABCD at 10.00, limit, IOC"."""
    side = _SIDE_WORDS.get(terms.side or "", _to_words(terms.side or "trade"))
    price = "" if terms.price is None else f" at {terms.price}"
    kind = terms.type or (OrderType.MARKET if terms.price is None else OrderType.LIMIT)
    parts = [f"{side} {qty or terms.qty} {terms.symbol}{price}", _to_words(kind)]
    if terms.tif not in (None, "day"):
        parts.append(_to_words(terms.tif))
    for name, words in _MODIFIERS.items():
        if value := getattr(terms, name):
            parts.append(words.format(_to_words(value)))
    return ", ".join(parts)


def _to_words(value: object) -> str:
    words = str(getattr(value, "value", value)).split("_")
    return " ".join(word.upper() if word in _ACRONYMS else word for word in words)
