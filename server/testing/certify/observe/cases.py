"""The cases that can be graded from the wire alone. A name claims only what the wire shows."""

from dataclasses import dataclass

from bumpex.server.testing.certify.case_file import EDITIONS, FIX_DIALECTS, CertificationCase


@dataclass(frozen=True)
class ObservedCase(CertificationCase):
    to_send: str = ""
    """What the client must do before the case can be seen."""
    is_disruptive: bool = False
    """True if the exchange brings it about by disturbing the session."""
    is_incidental: bool = False
    """True if few clients ever show it, so that a run waits for it only when it is named."""


def _case(path: str, name: str, to_send: str, needs: str = "", *, marks: str = "") -> ObservedCase:
    group, case_id = path.split("/")
    dialects = ("standard",) if "standard" in marks else FIX_DIALECTS
    return ObservedCase(
        *(case_id, group, name, "", "", 0, dialects, (), __file__, tuple(needs.split())),
        editions=("2026",) if "2026" in marks else EDITIONS,
        to_send=to_send,
        is_disruptive="disruptive" in marks,
        is_incidental="incidental" in marks,
    )


_STAY = "stay logged on"
_REST = "leave a limit order resting"
_CLOSE = "send round lots only, and after their fills one order for exactly your position"
_RECONNECT = "log on again, with your sequence numbers, when the line drops"
_NO_REQUEST = "with no Reject, and no later request for the order"

# fmt: off
_SESSION = (
    _case("session/logon", "Log on", "log on"),
    _case("session/heartbeat", "Keep an idle line alive", "send no order for one HeartBtInt"),
    _case("session/test-request", "Answer a TestRequest", _STAY),
    _case("session/sequence-numbers", "Use no MsgSeqNum twice", "send 10 messages"),
    _case("session/message-format", "Send well-formed messages", "send 10 messages"),
    _case("session/silent-exchange", "Notice a silent exchange", _STAY, marks="disruptive"),
    _case("session/logout", "Log out", "log out"),
    _case("session/logout-by-exchange", "Answer the exchange's Logout", _STAY, marks="disruptive"),
    _case("session/logon-again", "Log on again after a Logout", "log out, and log on again"),
    _case("session/logon-reset", "Reset both sequence numbers", "log on with 141=Y",
          "sequence-reset", marks="standard incidental"),
)
_RECOVERY = (
    _case("recovery/lost-order", "Resend or gap-fill a request that was lost", "send more orders",
          marks="disruptive"),
    _case("recovery/lost-heartbeat", "Fill a gap of session messages", _STAY, marks="disruptive"),
    _case("recovery/lost-fill", "Ask for a report that was lost", _REST, marks="disruptive"),
    _case("recovery/skipped-numbers", "Accept a gap fill", _STAY, marks="disruptive"),
    _case("recovery/garbled-fill", "Ask again for a garbled message", _REST, marks="disruptive"),
    _case("recovery/possdup-accepted", "Read a PossDup fill with no Reject or Logout", _REST),
    _case("recovery/possresend-accepted", "Read a PossResend fill with no Reject or Logout", _REST),
    _case("recovery/possdup-fill", "Count a PossDup fill once", _CLOSE, marks="incidental"),
    _case("recovery/possresend-fill", "Count a PossResend fill once", _CLOSE, marks="incidental"),
    _case("recovery/reconnect", "Reconnect after the line drops", _RECONNECT, marks="disruptive"),
    _case("recovery/reconnect-missed-fill", "Reconnect and ask for a missed report",
          f"{_REST}, and {_RECONNECT}", marks="disruptive"),
)
_ORDERS = (
    _case("orders/new-order", "Enter an order, and read its acknowledgement with no Reject",
          "send an order"),
    _case("orders/order-fields", "Give orders valid values", "send 3 orders"),
    _case("orders/unique-ids", "Use no ClOrdID twice", "send 3 orders"),
    _case("orders/new-and-cancel", "Enter an order and cancel it", "cancel a resting order"),
    _case("orders/partial-fill-accepted", "Read a partial fill with no Reject", _REST),
    _case("orders/full-fill-accepted", f"Read a full fill {_NO_REQUEST}", _REST),
    _case("orders/partial-fills", "Add up partial fills", _CLOSE, marks="incidental"),
    _case("orders/cancel-after-partial-fill", "Cancel the rest of a partly filled order",
          "cancel an order that is partly filled"),
    _case("orders/replace-price", "Replace an order's price", "change an order's price", "replace"),
    _case("orders/replace-size", "Replace an order's size", "change an order's size", "replace"),
    _case("orders/replace-after-partial-fill", "Keep OrderQty as the total after a partial fill",
          "change the price of an order that is partly filled", "replace"),
    _case("orders/cancel-after-replace", "Follow a chain of replaces",
          "replace an order, and then cancel or replace it again", "replace"),
    _case("orders/replace-rejected", "Keep an order whose replace is rejected",
          "replace orders, and cancel the one whose replace is rejected", "replace"),
    _case("orders/too-late-accepted", f"Read a fill that beats a cancel {_NO_REQUEST}",
          "cancel several resting orders"),
    _case("orders/fill-during-replace-accepted", "Read a fill amid a replace with no Reject",
          "replace several resting orders", "replace"),
    _case("orders/reject-accepted", f"Read an order's rejection {_NO_REQUEST}", "send more orders"),
    _case("orders/unsolicited-cancel-accepted", f"Read an unsolicited cancel {_NO_REQUEST}", _REST),
    _case("orders/bust-accepted", "Read a bust with no Reject", _REST),
    _case("orders/bust", "Take a busted fill out of the position", _CLOSE, marks="incidental"),
    _case("orders/order-status", "Ask for an order's status", "send an OrderStatusRequest",
          "status", marks="standard"),
)
_PRICES = (
    _case("prices/price-format", "Give a plain decimal Price to just the orders that take one",
          "send 3 limit orders"),
    _case("prices/price-increment", "Price orders in whole increments", "send 3 limit orders"),
    _case("prices/sub-dollar-price", "Price an order below $1.00 in fractions of a cent",
          "send an order at a price such as 0.5025", "sub-dollar"),
    _case("prices/better-price-accepted", "Read a fill at a better price with no Reject",
          "send a limit order that is your best in its symbol"),
    _case("prices/sub-penny-fill-accepted", "Read a fill at half a cent with no Reject",
          "send a limit order that is your best in its symbol"),
    _case("prices/correction-accepted", "Read a trade correction with no Reject", _REST,
          "correction", marks="standard"),
)
# fmt: on
_TYPES_OF_2026 = {
    "alo": "ALO",
    "day-iso-alo": "Day ISO ALO",
    "non-displayed-alo": "Non-Displayed ALO",
    "mpl-alo": "MPL-ALO",
}
ORDER_TYPE_NAMES = {
    "market": "Market",
    "ioc": "Limit IOC",
    "inside-limit": "Inside Limit",
    "reserve": "Reserve",
    "non-displayed": "Non-Displayed",
    "mpl": "Mid-Point Liquidity",
    "tracking": "Tracking",
    "non-routable": "Non-Routable",
    "iso": "intermarket sweep",
    "market-peg": "Market Pegged",
    "primary-peg": "Primary Pegged",
    "discretionary-peg": "Discretionary Pegged",
    "moc": "Market-on-Close",
    "loc": "Limit-on-Close",
    **_TYPES_OF_2026,
}
"""Each key is a case's id, and also the word that `--supports` has for the order type."""
_ORDER_TYPES = (
    *(
        _case(
            f"order-types/{key}",
            f"Enter a valid {name} order",
            f"send one {name} order",
            key,
            marks="2026" if key in _TYPES_OF_2026 else "",
        )
        for key, name in ORDER_TYPE_NAMES.items()
    ),
    _case("short-sales/short-sale", "Enter a valid short sale", "sell short (54=5)", "short"),
    _case(
        "short-sales/short-exempt",
        "Enter a valid exempt short sale",
        "sell short exempt (54=6)",
        "short-exempt",
    ),
)
OBSERVED_CASES = {
    case.id: case for case in (*_SESSION, *_RECOVERY, *_ORDERS, *_PRICES, *_ORDER_TYPES)
}
