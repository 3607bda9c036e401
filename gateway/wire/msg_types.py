"""The values of MsgType (35) that the session layer tells apart."""

from typing import Final

HEARTBEAT: Final = b"0"
TEST_REQUEST: Final = b"1"
RESEND_REQUEST: Final = b"2"
REJECT: Final = b"3"
SEQUENCE_RESET: Final = b"4"
LOGOUT: Final = b"5"
LOGON: Final = b"A"
BUSINESS_MESSAGE_REJECT: Final = b"j"

SESSION_LEVEL: Final = frozenset(
    {HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON}
)

ORDER_ENTRY: Final = frozenset({b"D", b"F", b"G", b"H"})
"""NewOrderSingle, OrderCancelRequest, OrderCancelReplaceRequest and OrderStatusRequest."""

REQUEST_ID_TAGS: Final = {
    b"V": 262,  # MarketDataRequest
    b"c": 320,  # SecurityDefinitionRequest
    b"e": 324,  # SecurityStatusRequest
    b"g": 335,  # TradingSessionStatusRequest
    b"q": 11,  # OrderMassCancelRequest
    b"x": 320,  # SecurityListRequest
    b"AF": 584,  # OrderMassStatusRequest
}
"""The standard dialect's other requests, each with the tag of its id."""

APPLICATION: Final = ORDER_ENTRY.union(REQUEST_ID_TAGS)
