"""Sends the requests over one FIX session, and reads from the fills which order each IOC hit."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from bumpex import report as reports
from bumpex.client import FixClient
from bumpex.engine.prices import BUY, SELL, format_price
from bumpex.server.tools.flow.requests import Action, Request

WINDOW = 200
"""The most requests that wait for an answer."""
SIDE_NAMES: dict[int, reports.Side] = {BUY: "buy", SELL: "sell"}
ANSWERS = ("accepted", "rejected", "replaced", "cancelled", "cancel_rejected")
STAYS_HERE = {9303: "N"}
"""The record is of one book. And an order that passed through a router could be overtaken."""
FILLS = ("filled", "partially_filled")


class Take(NamedTuple):
    """An IOC that has not ended, and the fill that the record gives it."""

    line: int
    resting_cl_ord_id: str
    qty: int
    price: Decimal


class Member:
    def __init__(self, client: FixClient, symbol: str, shift: int, prefix: str) -> None:
        self._client, self._symbol, self._shift, self._prefix = client, symbol, shift, prefix
        self._names: dict[int, str] = {}
        """The latest ClOrdID of each recorded order that is open."""
        self._unanswered: dict[str, Action] = {}
        self._takes: dict[str, Take] = {}
        self._unpaired: reports.Report | None = None
        self._numbered = 0
        self.sent: Counter[Action] = Counter()
        self.picked = 0
        self.first_miss: int | None = None
        """The line of the first execution that came out otherwise than recorded."""
        self.refused = 0
        self.first_refusal = ""

    def send(self, request: Request, line: int, still_open: bool) -> None:
        client, action, order_id = self._client, request.action, request.order_id
        known = self._names.get(order_id, "") if still_open else self._names.pop(order_id, "")
        # A venue with a router refuses a request while a replace of the order is on its way.
        while len(self._unanswered) >= WINDOW or self._unanswered.get(known) is Action.REDUCE:
            self._read(client.report())
        self._numbered += 1
        name = f"{self._prefix}{self._numbered}"
        side, price = SIDE_NAMES[request.side], format_price(request.price + self._shift)
        self._unanswered[name] = action
        self.sent[action] += 1
        if action is Action.TAKE:
            self._takes[name] = Take(line, known, request.qty, Decimal(price))
            client.order(name, side, self._symbol, request.qty, price, {59: 3, **STAYS_HERE})
        elif action is Action.CANCEL:
            client.cancel(name, known, side, self._symbol)
        elif action is Action.REDUCE:
            self._names[order_id] = name
            client.replace(name, known, side, self._symbol, request.qty, price, STAYS_HERE)
        else:
            self._names[order_id] = name
            client.order(name, side, self._symbol, request.qty, price, STAYS_HERE)

    def listen(self, seconds: float) -> None:
        """Reads one report, if it comes in time."""
        with suppress(TimeoutError):
            self._read(self._client.report(seconds))

    def settle(self) -> None:
        """The answer to a TestRequest shows that no other side of the latest fill is to come."""
        while self._unanswered or self._takes.keys() - {
            self._unpaired and self._unpaired.cl_ord_id
        }:
            self._read(self._client.report())
        self._client.send("1", {112: self._prefix})
        while (message := self._client.receive())[35] != "0":
            if message[35] == "8":
                self._read(reports.Report.of(message))
        for name in list(self._takes):
            self._judge(name, None)

    def _read(self, report: reports.Report) -> None:
        name = report.cl_ord_id
        if report.event in FILLS:
            self._pair(report)
            return
        if report.event in ANSWERS:
            self._unanswered.pop(name, None)
        if report.event in ("rejected", "cancel_rejected"):
            self.refused += 1
            self.first_refusal = self.first_refusal or report.text
        if report.event in ("rejected", "cancelled"):
            self._judge(name, None)
        if self._unpaired is not None:  # Its other side was another member's.
            alone, self._unpaired = self._unpaired, None
            self._judge(alone.cl_ord_id, None)

    def _pair(self, fill: reports.Report) -> None:
        """The two sides of a trade are reported one straight after the other."""
        first, self._unpaired = self._unpaired, None
        if first is not None and first.side != fill.side and _terms(first) == _terms(fill):
            self._judge(first.cl_ord_id, fill)
            self._judge(fill.cl_ord_id, first)
            return
        if first is not None:
            self._judge(first.cl_ord_id, None)
        self._unpaired = fill

    def _judge(self, name: str, contra: reports.Report | None) -> None:
        if (take := self._takes.pop(name, None)) is None:
            return
        if contra is not None and (contra.cl_ord_id, *_terms(contra)) == take[1:]:
            self.picked += 1
        elif self.first_miss is None:
            self.first_miss = take.line


def _terms(fill: reports.Report) -> tuple[int, Decimal | None]:
    return fill.last_qty, fill.last_px
