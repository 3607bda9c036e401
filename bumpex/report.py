"""An ExecutionReport or OrderCancelReject as a typed record, for either dialect."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, Self

from bumpex.initiator import FixMessage
from bumpex.vocabulary import Event, classify

__all__ = ["SIDES", "Event", "Report", "Side"]

Side = Literal["buy", "sell", "short", "short_exempt"]

SIDES: dict[Side, str] = {"buy": "1", "sell": "2", "short": "5", "short_exempt": "6"}
_SIDE_NAMES = {code: name for name, code in SIDES.items()}


@dataclass(frozen=True, slots=True)
class Report:
    """An ExecutionReport or OrderCancelReject, with its usual fields parsed.

    `event` says what happened, such as "accepted" or "filled". `last_qty` and `last_px` are those
    of a fill. An absent quantity is 0, an absent `cl_ord_id` or `text` is empty, and any other
    absent field is None. `message` has every tag.
    """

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

    @classmethod
    def of(cls, message: FixMessage) -> Self:
        """Returns the Report for a message that `FixClient.receive` returned.

        A message of an unknown kind has the event "other". Raises ValueError if a quantity is not a
        whole number.
        """
        last_qty = int(message.get(32, 0))
        return cls(
            event=classify(message).event,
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
