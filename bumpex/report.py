"""An ExecutionReport or OrderCancelReject as a typed record, for either dialect."""

import time
from collections import deque
from collections.abc import Callable, Sized
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, Self

from bumpex.initiator import FixMessage
from bumpex.session import FixError
from bumpex.vocabulary import REFUSALS, Event, classify, report_word

__all__ = ["SIDES", "Event", "Report", "Side"]

Side = Literal["buy", "sell", "short", "short_exempt"]

SIDES: dict[Side, str] = {"buy": "1", "sell": "2", "short": "5", "short_exempt": "6"}
_SIDE_NAMES = {code: name for name, code in SIDES.items()}
MAX_REPORTS_IN_ERROR = 10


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


def side_code(side: Side) -> str:
    if side not in SIDES:
        raise ValueError(f"side {side!r} is not one of {', '.join(SIDES)}")
    return SIDES[side]


def wait_for_report[R: Report](
    next_report: Callable[[float], R],
    inbox: Sized,
    event: str,
    cl_ord_id: str | None,
    timeout: float,
) -> R:
    """A client's `wait_for`. What is in the `inbox` is still searched once the time is up."""
    __tracebackhide__ = True
    word = report_word(event)
    deadline = time.monotonic() + timeout
    passed: deque[Report] = deque(maxlen=MAX_REPORTS_IN_ERROR)
    with suppress(TimeoutError):
        while not passed or time.monotonic() < deadline or inbox:
            report = next_report(deadline - time.monotonic())
            is_wanted = classify(report.message).matches_event(word)
            if is_wanted and cl_ord_id in (None, *_cl_ord_ids(report)):
                return report
            if report.event in REFUSALS and report.cl_ord_id == cl_ord_id:
                raise FixError(f"{cl_ord_id} was {report.event}, not {event}: {report.text}")
            passed.append(report)
    seen = "".join(f"\n  {each.cl_ord_id} {each.event} {each.text}" for each in passed)
    raise TimeoutError(f"{cl_ord_id or 'no order'}: no {event!r} came; saw{seen or ' nothing'}")


def _cl_ord_ids(report: Report) -> tuple[str, ...]:
    return report.cl_ord_id, report.orig_cl_ord_id or report.cl_ord_id
