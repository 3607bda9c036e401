"""The realistic mix: LOBSTER's recorded flow, with pegs and moving away quotes laid over it.

Neither addition disturbs the record, so every fill can be counted beforehand. Primary Pegged orders
rank behind the displayed orders that the recorded executions hit. An away quote is never better
than the recorded book at any moment at which it may be in force.
"""

import os
from collections import deque
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from sortedcontainers import SortedList

from benchmarks.flooding import WINDOW
from benchmarks.results import Unavailable
from bumpex.engine.prices import CENT, DOLLAR, SIDES, format_price
from bumpex.server.tools.bench.script import LIMIT, LOT, SYMBOL, Script
from bumpex.server.tools.flow.lobster import read_events
from bumpex.server.tools.flow.requests import Action, RecordedBook, Request

FILE = "order-flow/AAPL_2012-06-21_message.csv"
VENUES = ("ARCX", "XNAS", "BATS", "EDGX")
QUOTE_EVERY = 100
QUOTE_LIFE = 2 * len(VENUES) * QUOTE_EVERY
"""A venue's next quote has taken effect by the time that the one after it is sent."""
PEG_EVERY = 20
PEGS_STANDING = 20
PRIMARY_PEG = b"40=P\x0118=R\x01"
IOC = LIMIT + b"59=3\x01"


class Mix(NamedTuple):
    script: Script
    quotes: dict[int, dict[str, str]]
    """Bodies for /api/away/quote, by the number of requests that go before each."""
    close: int


def realistic_mix(requests: int) -> Mix:
    """The file is played as often as it takes, with what is left open cancelled in between."""
    path = Path(os.environ.get("BUMPEX_TEST_DATA", Path(__file__).parents[2] / "shared"), FILE)
    if not path.is_file():
        raise Unavailable(f"{FILE} is absent; BUMPEX_TEST_DATA names the folder that holds it")
    recorded = _recorded(path)
    close = next(request.price for request, _ in recorded if request.action is Action.TAKE)
    writer = _Writer()
    for request, stays_open in cycle(recorded):
        if len(writer.script) >= requests:
            break
        writer.write(request, stays_open)
    return Mix(writer.script, _quotes(writer.touches), close)


def _recorded(path: Path) -> list[tuple[Request, bool]]:
    book = RecordedBook()
    requests = [
        (request, request.order_id in book.orders)
        for request in map(book.request, read_events(path))
        if request is not None
    ]
    return requests + [
        (Request(Action.CANCEL, order_id, order.side, 0, order.price), False)
        for order_id, order in book.orders.items()
    ]


class _Writer:
    def __init__(self) -> None:
        self.script = Script()
        self.touches: list[list[int]] = []
        """The best bid and offer, where there are any, as of each request."""
        self._names: dict[int, int] = {}
        self._prices = {side: SortedList() for side in SIDES}
        self._pegs: deque[tuple[int, int]] = deque()
        self._peg_sides = cycle(SIDES)
        self._next_peg = QUOTE_LIFE  # By then there is an away quote to follow.

    def write(self, request: Request, stays_open: bool) -> None:
        script, (action, order_id, side, qty, price) = self.script, request
        if action is Action.TAKE:
            script.order(SYMBOL, side, qty, price, IOC)
            script.fills += 2
            side = side.contra
        elif action is Action.CANCEL:
            script.cancel(SYMBOL, side, self._names[order_id])
        else:
            known = self._names.get(order_id, 0)
            self._names[order_id] = script.order(SYMBOL, side, qty, price, replaces=known)
        if action is Action.ADD:
            self._prices[side].add(side * price)
        elif not stays_open:
            self._prices[side].remove(side * price)
            del self._names[order_id]
        touch = [abs(prices[-1]) for prices in self._prices.values() if prices]
        if len(script) >= self._next_peg and len(touch) == len(SIDES):
            self._next_peg = len(script) + PEG_EVERY
            self._renew_a_peg(touch[0])
        self.touches += [touch] * (len(script) - len(self.touches))

    def _renew_a_peg(self, near: int) -> None:
        side = next(self._peg_sides)
        limit = near + side * 2 * DOLLAR
        self._pegs.append((side, self.script.order(SYMBOL, side, LOT, limit, PRIMARY_PEG)))
        if len(self._pegs) > PEGS_STANDING:
            self.script.cancel(SYMBOL, *self._pegs.popleft())


def _quotes(touches: list[list[int]]) -> dict[int, dict[str, str]]:
    quotes = {}
    for place, venue in zip(range(0, len(touches), QUOTE_EVERY), cycle(VENUES)):
        in_force = touches[max(0, place - WINDOW - 1) : place + QUOTE_LIFE + 1]
        prices = [price for touch in in_force for price in touch]
        bid, ask = min(prices) - CENT, max(prices) + CENT
        quotes[place] = {
            "symbol": SYMBOL,
            "venue": venue,
            "bid": format_price(bid),
            "ask": format_price(ask),
        }
    return quotes
