"""The realistic mix: LOBSTER's recorded flow, with pegs and moving away quotes laid over it.

Neither addition disturbs the record, so every fill can be counted beforehand. Primary Pegged orders
rank behind the displayed orders that the recorded executions hit. An away quote is never better
than the recorded book at any moment at which it may be in force.
"""

import json
import os
from collections import deque
from contextlib import suppress
from http.client import HTTPConnection, ResponseNotReady
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from sortedcontainers import SortedList

from benchmarks.flood import MAX_IN_FLIGHT
from benchmarks.results import RowUnavailable
from bumpex.engine.prices import CENT, DOLLAR, SIDES, format_price
from bumpex.server.tools.bench.load_client import REPLY_TIMEOUT_S
from bumpex.server.tools.bench.load_script import LIMIT_TAGS, LOT, SYMBOL, LoadScript
from bumpex.server.tools.bench.reply_counter import RunInvalid
from bumpex.server.tools.bench.server_process import HOST
from bumpex.server.tools.flow.lobster import read_events
from bumpex.server.tools.flow.recorded_book import FlowAction, FlowRequest, RecordedBook

FILE = "order-flow/AAPL_2012-06-21_message.csv"
VENUES = ("ARCX", "XNAS", "BATS", "EDGX")
REQUESTS_PER_QUOTE = 100
QUOTE_LIFE_REQUESTS = 2 * len(VENUES) * REQUESTS_PER_QUOTE
"""A venue's next quote has taken effect by the time that the one after it is sent."""
REQUESTS_PER_PEG = 20
MAX_OPEN_PEGS = 20
PRIMARY_PEG = b"40=P\x0118=R\x01"
IOC = LIMIT_TAGS + b"59=3\x01"
JSON_HEADERS = {"Content-Type": "application/json"}


class Workload(NamedTuple):
    script: LoadScript
    quotes: dict[int, dict[str, str]]
    """Bodies for /api/away/quote, keyed by the number of requests that are sent before each."""
    close: int


def realistic_mix(requests: int) -> Workload:
    """The file is played as often as it takes, with what is left open cancelled in between."""
    path = Path(os.environ.get("BUMPEX_TEST_DATA", Path(__file__).parents[2] / "shared"), FILE)
    if not path.is_file():
        raise RowUnavailable(f"{FILE} is absent; BUMPEX_TEST_DATA names the folder that holds it")
    recorded = _read_requests(path)
    close = next(request.price for request, _ in recorded if request.action is FlowAction.TAKE)
    builder = _MixBuilder()
    for request, stays_open in cycle(recorded):
        if len(builder.script) >= requests:
            break
        builder.add(request, stays_open)
    return Workload(builder.script, _away_quotes(builder.touches), close)


def _read_requests(path: Path) -> list[tuple[FlowRequest, bool]]:
    book = RecordedBook()
    requests = [
        (request, request.order_id in book.orders)
        for request in map(book.apply, read_events(path))
        if request is not None
    ]
    return requests + [
        (FlowRequest(FlowAction.CANCEL, order_id, order.side, 0, order.price), False)
        for order_id, order in book.orders.items()
    ]


class _MixBuilder:
    def __init__(self) -> None:
        self.script = LoadScript()
        self.touches: list[list[int]] = []
        """The best bid and offer, where there are any, as of each request."""
        self._cl_ord_ids: dict[int, int] = {}
        self._prices = {side: SortedList() for side in SIDES}
        self._pegs: deque[tuple[int, int]] = deque()
        self._peg_sides = cycle(SIDES)
        self._next_peg = QUOTE_LIFE_REQUESTS  # By then there is an away quote to follow.

    def add(self, request: FlowRequest, stays_open: bool) -> None:
        script, (action, order_id, side, qty, price) = self.script, request
        if action is FlowAction.TAKE:
            script.order(SYMBOL, side, qty, price, IOC)
            script.fills += 2
            side = side.contra
        elif action is FlowAction.CANCEL:
            script.cancel(SYMBOL, side, self._cl_ord_ids[order_id])
        else:
            orig_id = self._cl_ord_ids.get(order_id, 0)
            self._cl_ord_ids[order_id] = script.order(SYMBOL, side, qty, price, replaces=orig_id)
        if action is FlowAction.ADD:
            self._prices[side].add(side * price)
        elif not stays_open:
            self._prices[side].remove(side * price)
            del self._cl_ord_ids[order_id]
        touch = [abs(prices[-1]) for prices in self._prices.values() if prices]
        if len(script) >= self._next_peg and len(touch) == len(SIDES):
            self._next_peg = len(script) + REQUESTS_PER_PEG
            self._rotate_peg(touch[0])
        self.touches += [touch] * (len(script) - len(self.touches))

    def _rotate_peg(self, near: int) -> None:
        side = next(self._peg_sides)
        limit = near + side * 2 * DOLLAR
        self._pegs.append((side, self.script.order(SYMBOL, side, LOT, limit, PRIMARY_PEG)))
        if len(self._pegs) > MAX_OPEN_PEGS:
            self.script.cancel(SYMBOL, *self._pegs.popleft())


def _away_quotes(touches: list[list[int]]) -> dict[int, dict[str, str]]:
    quotes = {}
    for position, venue in zip(range(0, len(touches), REQUESTS_PER_QUOTE), cycle(VENUES)):
        in_force = touches[
            max(0, position - MAX_IN_FLIGHT - 1) : position + QUOTE_LIFE_REQUESTS + 1
        ]
        prices = [price for touch in in_force for price in touch]
        bid, ask = min(prices) - CENT, max(prices) + CENT
        quotes[position] = {
            "symbol": SYMBOL,
            "venue": venue,
            "bid": format_price(bid),
            "ask": format_price(ask),
        }
    return quotes


class AwayQuotePoster:
    """Posts the away quotes during a flood, at their positions among the requests.

    Each venue has its own connection, whose response is read only when its next quote is due.
    """

    def __init__(self, port: int, quotes: dict[int, dict[str, str]]) -> None:
        self._connections = {venue: HTTPConnection(HOST, port, REPLY_TIMEOUT_S) for venue in VENUES}
        self._pending = {
            position: (self._connections[quote["venue"]], json.dumps(quote).encode())
            for position, quote in quotes.items()
        }

    def gate(self, sent: int) -> int:
        if sent in self._pending:
            connection, body = self._pending.pop(sent)
            self._read_response(connection)
            connection.request("POST", "/api/away/quote", body, JSON_HEADERS)
        return (sent // REQUESTS_PER_QUOTE + 1) * REQUESTS_PER_QUOTE

    def close(self) -> None:
        for connection in self._connections.values():
            self._read_response(connection)
            connection.close()

    def _read_response(self, connection: HTTPConnection) -> None:
        with suppress(ResponseNotReady):  # The connection has sent no request yet.
            answer = connection.getresponse()
            text = answer.read().decode()
            if answer.status >= 300:
                raise RunInvalid(f"an away quote was refused: {text}")
