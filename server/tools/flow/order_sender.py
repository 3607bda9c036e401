"""Sends a replay's requests over one FIX session, and checks which order each IOC hit."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from bumpex import report as reports
from bumpex.client import FixClient
from bumpex.engine.prices import BUY, SELL, format_price
from bumpex.server.tools.flow.recorded_book import FlowAction, FlowRequest
from bumpex.vocabulary import FILL_EVENTS, REFUSALS

MAX_IN_FLIGHT = 200
"""The most requests that wait for an answer."""
SIDE_NAMES: dict[int, reports.Side] = {BUY: "buy", SELL: "sell"}
RESPONSE_EVENTS = ("accepted", "rejected", "replaced", "cancelled", "cancel_rejected")
REMOVAL_EVENTS = ("cancelled", "expired", "reduced")
IOC_MARK = "I"
"""Ends the ClOrdID of an IOC, whose cancel is no surprise."""
NO_ROUTE_TAGS = {9303: "N"}
"""Orders are non-routable: the file records one book, and a routed order could be overtaken."""


class ExpectedFill(NamedTuple):
    """The fill that an outstanding IOC should get, according to the file."""

    line: int
    resting_cl_ord_id: str
    qty: int
    price: Decimal


class FlowOrderSender:
    def __init__(self, client: FixClient, symbol: str, shift: int, prefix: str) -> None:
        self._client, self._symbol, self._cl_ord_id_prefix = client, symbol, prefix
        self._cl_ord_ids: dict[int, str] = {}
        """The latest ClOrdID of each recorded order that is open."""
        self._in_flight: dict[str, FlowAction] = {}
        self._expected_fills: dict[str, ExpectedFill] = {}
        self._unpaired_fill: reports.Report | None = None
        self._request_count = 0
        self.price_shift = shift
        self.sent: Counter[FlowAction] = Counter()
        self.matched = 0
        self.first_mismatch_line: int | None = None
        """The file's line number of the first execution that differed from the recorded one."""
        self.refused = 0
        self.first_refusal = ""
        self.unsolicited_cancels = 0
        """How many resting orders the exchange cancelled, expired or reduced unasked."""
        self._fills = 0

    @property
    def unrecorded_fills(self) -> int:
        """How many fills were not one of the two sides of a recorded execution."""
        return self._fills - 2 * self.matched

    def send(self, request: FlowRequest, line: int, still_open: bool) -> None:
        client, action, order_id = self._client, request.action, request.order_id
        orig_id = (
            self._cl_ord_ids.get(order_id, "") if still_open else self._cl_ord_ids.pop(order_id, "")
        )
        # A venue with a router refuses a request while a replace of the order is on its way.
        while (
            len(self._in_flight) >= MAX_IN_FLIGHT
            or self._in_flight.get(orig_id) is FlowAction.REDUCE
        ):
            self._on_report(client.report())
        self._request_count += 1
        cl_ord_id = f"{self._cl_ord_id_prefix}{self._request_count}"
        cl_ord_id += IOC_MARK * (action is FlowAction.TAKE)
        side, price = SIDE_NAMES[request.side], format_price(request.price + self.price_shift)
        self._in_flight[cl_ord_id] = action
        self.sent[action] += 1
        if action is FlowAction.TAKE:
            self._expected_fills[cl_ord_id] = ExpectedFill(
                line, orig_id, request.qty, Decimal(price)
            )
            client.order(
                cl_ord_id, side, self._symbol, request.qty, price, {59: 3, **NO_ROUTE_TAGS}
            )
        elif action is FlowAction.CANCEL:
            client.cancel(cl_ord_id, orig_id, side, self._symbol)
        elif action is FlowAction.REDUCE:
            self._cl_ord_ids[order_id] = cl_ord_id
            client.replace(
                cl_ord_id, orig_id, side, self._symbol, request.qty, price, NO_ROUTE_TAGS
            )
        else:
            self._cl_ord_ids[order_id] = cl_ord_id
            client.order(cl_ord_id, side, self._symbol, request.qty, price, NO_ROUTE_TAGS)

    def poll(self, seconds: float) -> None:
        """Processes one report, if one arrives within `seconds`."""
        with suppress(TimeoutError):
            self._on_report(self._client.report(seconds))

    def drain(self) -> None:
        """Waits for all reports. A final TestRequest proves that no fill is still on its way."""
        while self._in_flight or self._expected_fills.keys() - {
            self._unpaired_fill and self._unpaired_fill.cl_ord_id
        }:
            self._on_report(self._client.report())
        self._client.send("1", {112: self._cl_ord_id_prefix})
        while (message := self._client.receive()).get(112) != self._cl_ord_id_prefix:
            if message[35] in ("8", "9"):
                self._on_report(reports.Report.of(message))
            elif message[35] in ("3", "j"):
                self._count_refusal(message.get(58, ""))
        for cl_ord_id in list(self._expected_fills):
            self._check_fill(cl_ord_id, None)

    def _on_report(self, report: reports.Report) -> None:
        cl_ord_id = report.cl_ord_id
        if report.event in FILL_EVENTS:
            self._fills += 1
            self._pair_fill(report)
            return
        if report.event in REMOVAL_EVENTS and self._is_resting_order(cl_ord_id):
            self.unsolicited_cancels += 1
        if report.event in RESPONSE_EVENTS:
            self._in_flight.pop(cl_ord_id, None)
        if report.event in REFUSALS:
            self._count_refusal(report.text)
        if report.event in ("rejected", "cancelled"):
            self._check_fill(cl_ord_id, None)
        # A fill that is not followed by its other side was a trade with another member.
        if self._unpaired_fill is not None:
            unpaired, self._unpaired_fill = self._unpaired_fill, None
            self._check_fill(unpaired.cl_ord_id, None)

    def _is_resting_order(self, cl_ord_id: str) -> bool:
        return (
            cl_ord_id.startswith(self._cl_ord_id_prefix)
            and not cl_ord_id.endswith(IOC_MARK)
            and self._in_flight.get(cl_ord_id) is not FlowAction.CANCEL
        )

    def _count_refusal(self, text: str) -> None:
        self.refused += 1
        self.first_refusal = self.first_refusal or text

    def _pair_fill(self, fill: reports.Report) -> None:
        """The two sides of a trade are reported one straight after the other."""
        first, self._unpaired_fill = self._unpaired_fill, None
        if (
            first is not None
            and first.side != fill.side
            and _qty_and_price(first) == _qty_and_price(fill)
        ):
            self._check_fill(first.cl_ord_id, fill)
            self._check_fill(fill.cl_ord_id, first)
            return
        if first is not None:
            self._check_fill(first.cl_ord_id, None)
        self._unpaired_fill = fill

    def _check_fill(self, cl_ord_id: str, contra: reports.Report | None) -> None:
        if (expected := self._expected_fills.pop(cl_ord_id, None)) is None:
            return
        if contra is not None and (contra.cl_ord_id, *_qty_and_price(contra)) == expected[1:]:
            self.matched += 1
        elif self.first_mismatch_line is None:
            self.first_mismatch_line = expected.line


def _qty_and_price(fill: reports.Report) -> tuple[int, Decimal | None]:
    return fill.last_qty, fill.last_px
