"""Which cancel/replace is a modify, and keeps its priority and OrderID. Any other loses both."""

from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState

_SIDE_TAGS = (b"54", b"114")
_PRICE_TAGS = (b"44", b"9403")


def is_modify(order: OrderState, request: CancelReplaceRequest) -> bool:
    """It does nothing but lower the size, or move among the sides of a sale."""
    if request.qty > order.qty or request.header != order.header:
        return False
    if request.qty == order.qty and request.side == order.side:
        return False
    return request.echo == order.echo or _normalized_terms(request.echo) == _normalized_terms(
        order.echo
    )


def _normalized_terms(echo: bytes) -> dict[bytes, bytes]:
    """Spelling changes nothing: 10.5 is 10.50, and a 0 only spells a default out."""
    terms = {}
    for field in echo.split(b"\x01")[:-1]:
        tag, _, value = field.partition(b"=")
        if tag in _PRICE_TAGS:
            value = (value if b"." in value else value + b".").strip(b"0")
        if tag == b"1" or not (tag in _SIDE_TAGS or value in (b"0", b".")):
            terms[tag] = value
    return terms
