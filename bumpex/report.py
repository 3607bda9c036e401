"""An ExecutionReport or OrderCancelReject in plain words, the same in every dialect."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, Self

from bumpex.initiator import FixMessage

Side = Literal["buy", "sell", "short", "short_exempt"]
Event = Literal[
    "accepted",
    "rejected",
    "partially_filled",
    "filled",
    "cancelled",
    "replaced",
    "expired",
    "pending_cancel",
    "pending_replace",
    "cancel_rejected",
    "reduced",
    "busted",
    "status",
    "other",
]

SIDES: dict[Side, str] = {"buy": "1", "sell": "2", "short": "5", "short_exempt": "6"}
_SIDE_NAMES = {code: name for name, code in SIDES.items()}
_BY_EXEC_TYPE: dict[str, Event] = {
    "0": "accepted",
    "1": "partially_filled",
    "2": "filled",
    "3": "expired",
    "4": "cancelled",
    "5": "replaced",
    "6": "pending_cancel",
    "8": "rejected",
    "C": "reduced",
    "D": "reduced",
    "E": "pending_replace",
    "H": "busted",
    "I": "status",
    "M": "pending_replace",
}
_BY_TRANS_TYPE: dict[str, Event] = {"1": "busted", "3": "status"}


@dataclass(frozen=True, slots=True)
class Report:
    event: Event
    cl_ord_id: str
    orig_cl_ord_id: str | None
    order_id: str | None
    exec_id: str | None
    symbol: str | None
    side: Side | None
    last_qty: int
    last_px: Decimal | None
    cum_qty: int
    leaves_qty: int
    text: str
    message: FixMessage = field(repr=False, compare=False)
    """Every tag, as it came."""

    @classmethod
    def of(cls, message: FixMessage) -> Self:
        last_qty = int(message.get(32, 0))
        return cls(
            event=_event(message),
            cl_ord_id=message.get(11, ""),
            orig_cl_ord_id=message.get(41),
            order_id=message.get(37),
            exec_id=message.get(17),
            symbol=message.get(55),
            side=_SIDE_NAMES.get(message.get(54, "")),
            last_qty=last_qty,
            last_px=Decimal(message[31]) if last_qty and 31 in message else None,
            cum_qty=int(message.get(14, 0)),
            leaves_qty=int(message.get(151, 0)),
            text=message.get(58, ""),
            message=message,
        )


def _event(message: FixMessage) -> Event:
    if message[35] == "9":
        return "cancel_rejected"
    if message.get(20) in _BY_TRANS_TYPE:
        return _BY_TRANS_TYPE[message[20]]
    if message.get(150) == "F":
        return "filled" if message.get(151) == "0" else "partially_filled"
    return _BY_EXEC_TYPE.get(message.get(150, ""), "other")
