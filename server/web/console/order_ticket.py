"""The console's order ticket, which sends FIX requests and keeps the latest reports."""

from collections import deque
from itertools import count
from time import time_ns
from typing import Annotated
from weakref import ref

from msgspec import Struct
from pydantic import Field

from bumpex.config.field_types import NS_PER_US, StrictModel
from bumpex.gateway.orders.order_state import OrderState
from bumpex.initiator import FixMessage, timestamp
from bumpex.server.control.console.console_session import console_session
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.order_fields import (
    ConflictingTags,
    OrderTerms,
    Tags,
    TagText,
    TagValues,
)
from bumpex.server.control.order_views import find_order
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.web.console.fix_client import ConsoleFixClient

MAX_REPORTS = 40
MAX_REPLACEABLE = 1000
"""How many of the latest requests keep their tags, which a replace has to repeat."""
MAX_TEXT_CHARS = 300
SESSION_TAGS = frozenset({8, 9, 10, 34, 35, 49, 52, 56})
_REPORTED_TAGS = (35, 11, 41, 150, 39, 54, 55, 38, 44, 111, 32, 31, 14, 151, 58, 60)

ClOrdId = Annotated[TagText, Field(max_length=64)]


class ConsoleOrder(OrderTerms):
    """A scenario's words for an order. The exchange judges the values, as for any client."""

    id: ClOrdId | None = Field(default=None, description="The ClOrdID; made up if left out")


class ConsoleCancel(StrictModel):
    id: ClOrdId = Field(description="The order's ClOrdID")


class ConsoleReplace(ConsoleCancel):
    """What it leaves out stays as the order has it."""

    new_id: ClOrdId | None = Field(default=None, description="Made up if left out")
    qty: TagText | None = Field(default=None, description="Filled shares count towards it")
    price: TagText | None = None
    display: TagText | None = None
    tags: Tags = {}


class ConsoleReportView(Struct):
    tags: dict[int, str]
    round_trip_us: float | None
    """The time from sending a request to receiving this report. Only the first report has one."""
    open: bool
    """Whether the order can still be cancelled."""


class OrderTicket:
    """Logs on when it has a request to send and its FIX session is not connected."""

    def __init__(self, live: LiveExchange) -> None:
        self._live = live
        self._exchange = ref(live.exchange)
        self._client: ConsoleFixClient | None = None
        self._reports: deque[ConsoleReportView] = deque(maxlen=MAX_REPORTS)
        self._sent_ns: dict[str, int] = {}
        self._sent_terms: dict[str, TagValues] = {}
        # ClOrdIDs count up from the time, so that they do not repeat those from before a restart.
        self._cl_ord_id_numbers = count(time_ns() // 10**6 % 10**8)

    def send_order(self, order: ConsoleOrder) -> str:
        try:
            fields = order.to_fix_fields()
        except ConflictingTags as error:
            raise OperationRefused("tif", str(error)) from None
        return self._send_terms("D", {11: order.id, **fields, **order.tags})

    def send_replace(self, request: ConsoleReplace) -> str:
        current_id = self._require_order(request.id).cl_ord_id.decode(errors="replace")
        if (terms := self._sent_terms.get(current_id)) is None:
            raise OperationRefused(
                "id",
                f"the console keeps the terms of its last {MAX_REPLACEABLE:,} requests since the"
                " start, and this order's are not among them; cancel it and enter another",
                409,
            )
        given = {38: request.qty, 44: request.price, 111: request.display}
        changes = {tag: value for tag, value in given.items() if value is not None}
        ids = {11: request.new_id, 41: request.id}
        return self._send_terms("G", {**terms, **ids, **changes, **request.tags})

    def send_cancel(self, request: ConsoleCancel) -> str:
        order = self._require_order(request.id)
        return self._send_request("F", {41: request.id, 54: order.side, 55: order.symbol})

    def reports(self) -> list[ConsoleReportView]:
        """Newest first."""
        self._clear_if_reset()
        for report in self._reports:
            if report.open:
                report.open = self._is_open(report.tags[11])
        return list(reversed(self._reports))

    def last_report(self, cl_ord_id: str) -> dict[int, str] | None:
        """The tags of the report that closed or refused this order, once it has come."""
        for report in reversed(self._reports):
            if report.tags.get(11) == cl_ord_id and report.tags.get(151, "0") == "0":
                return report.tags
        return None

    def _send_terms(self, msg_type: str, fields: TagValues) -> str:
        if reserved := SESSION_TAGS.intersection(fields):
            raise OperationRefused("tags", f"tag {min(reserved)} is the FIX session's to write")
        # A ClOrdID that an open order has will be rejected, and that order keeps its terms.
        is_taken = fields[11] is not None and self._is_open(str(fields[11]))
        cl_ord_id = self._send_request(msg_type, dict(fields))
        if not is_taken:
            self._sent_terms.pop(cl_ord_id, None)
            self._sent_terms[cl_ord_id] = fields
        if len(self._sent_terms) > MAX_REPLACEABLE:
            del self._sent_terms[next(iter(self._sent_terms))]
        return cl_ord_id

    def _send_request(self, msg_type: str, fields: TagValues) -> str:
        self._clear_if_reset()
        if self._client is None or not self._client.is_open:
            self._client = ConsoleFixClient(self._live, self._on_message)
        if not self._client.is_open:
            why = "the exchange takes no connection now: it is stopping, or has fix.max_connections"
            raise OperationRefused("session", why, 503)
        cl_ord_id = str(fields.pop(11, None) or f"C{next(self._cl_ord_id_numbers)}")
        request = {11: cl_ord_id, 60: timestamp(time_ns()), **fields}
        self._sent_ns[cl_ord_id] = self._client.send_message(msg_type, request)
        if len(self._sent_ns) > MAX_REPORTS:
            del self._sent_ns[next(iter(self._sent_ns))]
        return cl_ord_id

    def _on_message(self, message: FixMessage, at_ns: int) -> None:
        tags = {tag: message[tag][:MAX_TEXT_CHARS] for tag in _REPORTED_TAGS if tag in message}
        sent_ns = self._sent_ns.pop(tags.get(11, ""), None)
        round_trip_us = None if sent_ns is None else (at_ns - sent_ns) / NS_PER_US
        is_open = message[35] == "8" and tags.get(151, "0") != "0"
        self._reports.append(ConsoleReportView(tags, round_trip_us, is_open))

    def _is_open(self, cl_ord_id: str) -> bool:
        """False for a ClOrdID that a replace has superseded."""
        order = self.find_order(cl_ord_id)
        if order is None or order.final_status is not None:
            return False
        return order.cl_ord_id.decode(errors="replace") == cl_ord_id

    def _require_order(self, cl_ord_id: str) -> OrderState:
        if (order := self.find_order(cl_ord_id)) is None:
            raise OperationRefused("id", f"the console has entered no order {cl_ord_id!r}", 404)
        return order

    def find_order(self, cl_ord_id: str) -> OrderState | None:
        exchange = self._live.exchange
        return find_order(exchange, console_session(exchange.settings).comp_id, cl_ord_id)

    def _clear_if_reset(self) -> None:
        if self._exchange() is not self._live.exchange:
            self._exchange = ref(self._live.exchange)
            self._reports.clear()
            self._sent_terms.clear()
