"""Which cancel/replace is a modify, and keeps its priority and OrderID. Any other loses both."""

from bumpex.gateway.orders.ticket import Request, Ticket

_OF_THE_SIDE = (b"54", b"114")
_PRICES = (b"44", b"9403")


def is_modify(ticket: Ticket, request: Request) -> bool:
    """It does nothing but lower the size, or move among the sides of a sale."""
    if request.qty > ticket.qty or request.header != ticket.header:
        return False
    if request.qty == ticket.qty and request.side == ticket.side:
        return False
    return request.echo == ticket.echo or _terms(request.echo) == _terms(ticket.echo)


def _terms(echo: bytes) -> dict[bytes, bytes]:
    """Spelling changes nothing: 10.5 is 10.50, and a 0 only spells a default out."""
    terms = {}
    for field in echo.split(b"\x01")[:-1]:
        tag, _, value = field.partition(b"=")
        if tag in _PRICES:
            value = (value if b"." in value else value + b".").strip(b"0")
        if tag == b"1" or not (tag in _OF_THE_SIDE or value in (b"0", b".")):
            terms[tag] = value
    return terms
