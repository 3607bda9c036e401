"""Plays a file's events at a pace, and says what came of them."""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from bumpex.config.fields import NS_PER_S
from bumpex.config.text import BadFile
from bumpex.control import ControlClient
from bumpex.server.tools.flow.lobster import Event, Kind, read_events
from bumpex.server.tools.flow.member import Member
from bumpex.server.tools.flow.requests import Action, RecordedBook, Request

LONGEST_WAIT_S = 0.1
"""So that Ctrl-C is soon obeyed."""


class Survey(NamedTuple):
    events: int
    price: int
    """Of the first execution, or else of the first order."""


def survey(path: Path) -> Survey:
    """Reads the whole file, so that a bad row stops the replay before anything is sent."""
    first_prices: dict[Kind, int] = {}
    events = 0
    for event in read_events(path):
        first_prices.setdefault(event.kind, event.price)
        events += 1
    if Kind.NEW not in first_prices:
        raise BadFile(f"{path}: no row adds an order, so there is nothing to replay")
    return Survey(events, first_prices.get(Kind.EXECUTION, first_prices[Kind.NEW]))


class Summary(NamedTuple):
    symbol: str
    events: int
    seconds: float
    added: int
    reduced: int
    cancelled: int
    executions: int
    """Those that follow price-time priority, each of which was sent as an IOC."""
    picked: int
    first_miss_line: int | None
    out_of_priority: int
    first_out_of_priority_line: int | None
    skipped: dict[str, int]
    halts: int
    refused: int
    first_refusal: str
    left_open: int


class Player:
    def __init__(self, member: Member, control: ControlClient, symbol: str) -> None:
        self._member, self._control, self._symbol = member, control, symbol
        self._book = RecordedBook()
        self._halted = False
        self._kinds: Counter[Kind] = Counter()

    def play(
        self, events: Iterable[Event], speed: float | None, stopped: Callable[[], bool]
    ) -> Summary:
        """Without a speed, it goes as fast as the exchange answers."""
        member, book, began_s = self._member, self._book, time.monotonic()
        first_ns = None
        for event in events:
            first_ns = event.time_ns if first_ns is None else first_ns
            due_s = began_s + (event.time_ns - first_ns) / NS_PER_S / speed if speed else 0
            while (wait_s := due_s - time.monotonic()) > 0 and not stopped():
                member.listen(min(wait_s, LONGEST_WAIT_S))
            if stopped():
                break
            self._kinds[event.kind] += 1
            if event.kind is Kind.HALT and event.price:
                self._set_halt(event.price < 0)
            elif request := book.request(event):
                member.send(request, event.line, request.order_id in book.orders)
        member.settle()
        return self._summary(time.monotonic() - began_s)

    def clear_up(self) -> None:
        """Cancels what is left, so that the file can be played again."""
        for order_id, order in self._book.orders.items():
            request = Request(Action.CANCEL, order_id, order.side, 0, order.price)
            self._member.send(request, 0, still_open=False)
        self._member.settle()
        self._set_halt(False)

    def _set_halt(self, halted: bool) -> None:
        if halted != self._halted:
            self._member.settle()  # The API is not delayed, and would overtake the orders.
            self._halted = halted
            (self._control.halt if halted else self._control.resume)(self._symbol)

    def _summary(self, seconds: float) -> Summary:
        member, book = self._member, self._book
        return Summary(
            symbol=self._symbol,
            events=self._kinds.total(),
            seconds=round(seconds, 3),
            added=member.sent[Action.ADD],
            reduced=member.sent[Action.REDUCE],
            cancelled=member.sent[Action.CANCEL],
            executions=member.sent[Action.TAKE],
            picked=member.picked,
            first_miss_line=member.first_miss,
            out_of_priority=book.out_of_priority,
            first_out_of_priority_line=book.first_out_of_priority or None,
            skipped={why.name.lower(): count for why, count in book.skipped.items()},
            halts=self._kinds[Kind.HALT],
            refused=member.refused,
            first_refusal=member.first_refusal,
            left_open=len(book.orders),
        )
