"""What to tell a client of the standard dialect that sends a message that is not served."""

from bumpex.gateway.dictionary.loader import base_dictionary
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire import msg_types

_ALTERNATIVES = {
    b"R a AH": "for prices, send a MarketDataRequest (V)",
    b"S i Z": "quote with orders, by NewOrderSingle (D)",
    b"E s AB": "send each order as a NewOrderSingle (D)",
    b"K u": "cancel each order with an OrderCancelRequest (F)",
    b"t AC": "change each order with an OrderCancelReplaceRequest (G)",
    b"M": "ask for each order with an OrderStatusRequest (H)",
    b"AD AN": "for a copy of every fill, use a drop copy session",
    b"v z": "for what trades here, send a SecurityListRequest (x)",
    b"BI": "send a TradingSessionStatusRequest (g)",
    b"CA": "send an OrderMassCancelRequest (q)",
}
_ALTERNATIVE_BY_TYPE = {
    msg_type: advice for types, advice in _ALTERNATIVES.items() for msg_type in types.split()
}


def unsupported_advice(msg_type: bytes, version: FixVersion) -> str:
    """Names the nearest message that is served, if there is one, and then all of them."""
    defined = base_dictionary(version).defined_msg_types
    served = [*sorted(msg_types.ORDER_ENTRY), *msg_types.REQUEST_ID_TAGS]
    *others, last = [each.decode() for each in served if each in defined]
    listed = f"the exchange takes {', '.join(others)} and {last}"
    advice = _ALTERNATIVE_BY_TYPE.get(msg_type)
    return f"{advice}; {listed}" if advice else listed
