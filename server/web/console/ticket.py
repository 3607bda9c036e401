"""The order ticket: it writes FIX requests, and keeps the latest answers to them."""

from collections import deque
from itertools import count
from time import time_ns
from typing import Annotated
from weakref import ref

from msgspec import Struct
from pydantic import Field

from bumpex.config.fields import NS_PER_US, Strict
from bumpex.gateway.orders.ticket import Ticket
from bumpex.initiator import FixMessage, timestamp
from bumpex.server.control.console.seat import console_session
from bumpex.server.control.operation import Refusal
from bumpex.server.control.order_fields import ClashingTags, Fields, OrderTerms
from bumpex.server.control.order_views import find_order
from bumpex.server.control.values import Text
from bumpex.server.runtime.live import LiveExchange
from bumpex.server.web.console.line import Line

MOST_REPORTS = 40
MAX_TEXT_CHARS = 300
SESSION_TAGS = frozenset({8, 9, 10, 34, 35, 49, 52, 56})
_REPORTED_TAGS = (35, 11, 41, 150, 39, 54, 55, 38, 44, 32, 31, 14, 151, 58, 60)

ClOrdId = Annotated[Text, Field(max_length=64)]


class ConsoleOrder(OrderTerms):
    """A scenario's words for an order. The exchange judges the values, as for any client."""

    id: ClOrdId | None = Field(default=None, description="The ClOrdID; made up if left out")


class ConsoleCancel(Strict):
    id: ClOrdId = Field(description="The order's ClOrdID")


class Report(Struct):
    tags: dict[int, str]
    round_trip_us: float | None
    """From its request entering the delay to its leaving it, for the first answer."""
    open: bool
    """Whether its order can still be cancelled."""


class OrderTicket:
    """It logs on with its first request, and again after whatever ended its session."""

    def __init__(self, live: LiveExchange) -> None:
        self._live = live
        self._exchange = ref(live.exchange)
        self._line: Line | None = None
        self._reports: deque[Report] = deque(maxlen=MOST_REPORTS)
        self._asked_ns: dict[str, int] = {}
        # Ids start from the time, so that none is that of an order from before a restart.
        self._numbers = count(time_ns() // 10**6 % 10**8)

    def enter(self, order: ConsoleOrder) -> str:
        if own := SESSION_TAGS.intersection(order.tags):
            raise Refusal("tags", f"tag {min(own)} is the FIX session's to write")
        try:
            fields = order.fields()
        except ClashingTags as clash:
            raise Refusal("tif", str(clash)) from None
        return self._ask("D", {11: order.id, **fields, **order.tags})

    def cancel(self, wish: ConsoleCancel) -> str:
        order = self._find(wish.id)
        if order is None:
            raise Refusal("id", f"the console has entered no order {wish.id!r}", 404)
        return self._ask("F", {41: wish.id, 54: order.side, 55: order.symbol})

    def reports(self) -> list[Report]:
        """Newest first."""
        self._follow_reset()
        for report in self._reports:
            if report.open:
                order = self._find(report.tags[11])
                report.open = order is not None and order.outcome is None
        return list(reversed(self._reports))

    def _ask(self, msg_type: str, fields: Fields) -> str:
        self._follow_reset()
        if self._line is None or not self._line.is_open:
            self._line = Line(self._live, self._hear)
        if not self._line.is_open:
            why = "the exchange takes no connection now: it is stopping, or has fix.max_connections"
            raise Refusal("session", why, 503)
        name = str(fields.pop(11, None) or f"C{next(self._numbers)}")
        request = {11: name, 60: timestamp(time_ns()), **fields}
        self._asked_ns[name] = self._line.say(msg_type, request)
        if len(self._asked_ns) > MOST_REPORTS:
            del self._asked_ns[next(iter(self._asked_ns))]
        return name

    def _hear(self, message: FixMessage, at_ns: int) -> None:
        tags = {tag: message[tag][:MAX_TEXT_CHARS] for tag in _REPORTED_TAGS if tag in message}
        asked_ns = self._asked_ns.pop(tags.get(11, ""), None)
        round_trip_us = None if asked_ns is None else (at_ns - asked_ns) / NS_PER_US
        stands = message[35] == "8" and tags.get(151, "0") != "0"
        self._reports.append(Report(tags, round_trip_us, stands))

    def _find(self, cl_ord_id: str) -> Ticket | None:
        exchange = self._live.exchange
        return find_order(exchange, console_session(exchange.settings).comp_id, cl_ord_id)

    def _follow_reset(self) -> None:
        if self._exchange() is not self._live.exchange:
            self._exchange = ref(self._live.exchange)
            self._reports.clear()
