"""Replays a file's events at a given speed, and summarises the outcome."""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from bumpex.config.field_types import NS_PER_S
from bumpex.config.text_files import InputFileError
from bumpex.control import ControlClient
from bumpex.server.tools.flow.lobster import LobsterEvent, LobsterEventType, read_events
from bumpex.server.tools.flow.order_sender import FlowOrderSender
from bumpex.server.tools.flow.recorded_book import FlowAction, FlowRequest, RecordedBook

MAX_WAIT_S = 0.1
"""The longest single wait, so that Ctrl-C takes effect promptly."""


class FileScan(NamedTuple):
    events: int
    price: int
    """The price of the first execution, or else of the first order."""


def scan_file(path: Path) -> FileScan:
    """Reads the whole file, so that a bad row stops the replay before anything is sent."""
    first_prices: dict[LobsterEventType, int] = {}
    events = 0
    for event in read_events(path):
        first_prices.setdefault(event.kind, event.price)
        events += 1
    if LobsterEventType.NEW not in first_prices:
        raise InputFileError(f"{path}: no row adds an order, so there is nothing to replay")
    return FileScan(
        events, first_prices.get(LobsterEventType.EXECUTION, first_prices[LobsterEventType.NEW])
    )


class FlowSummary(NamedTuple):
    symbol: str
    events: int
    seconds: float
    added: int
    reduced: int
    cancelled: int
    executions: int
    """The recorded executions that follow price-time priority. Each was sent as an IOC."""
    picked: int
    """How many of those IOCs traded with the recorded order, at its size and price."""
    first_miss_line: int | None
    out_of_priority: int
    first_out_of_priority_line: int | None
    skipped: dict[str, int]
    halts: int
    refused: int
    first_refusal: str
    left_open: int


class FlowPlayer:
    def __init__(self, sender: FlowOrderSender, control: ControlClient, symbol: str) -> None:
        self._sender, self._control, self._symbol = sender, control, symbol
        self._book = RecordedBook()
        self._halted = False
        self._event_counts: Counter[LobsterEventType] = Counter()

    def play(
        self, events: Iterable[LobsterEvent], speed: float | None, stopped: Callable[[], bool]
    ) -> FlowSummary:
        """Without a speed, replays as fast as the exchange answers."""
        sender, book, began_s = self._sender, self._book, time.monotonic()
        first_ns = None
        for event in events:
            first_ns = event.time_ns if first_ns is None else first_ns
            due_s = began_s + (event.time_ns - first_ns) / NS_PER_S / speed if speed else 0
            while (wait_s := due_s - time.monotonic()) > 0 and not stopped():
                sender.poll(min(wait_s, MAX_WAIT_S))
            if stopped():
                break
            self._event_counts[event.kind] += 1
            if event.kind is LobsterEventType.HALT and event.price:
                self._set_halt(event.price < 0)
            elif request := book.apply(event):
                sender.send(request, event.line, request.order_id in book.orders)
        sender.drain()
        return self._build_summary(time.monotonic() - began_s)

    def cancel_open_orders(self) -> None:
        """Cancels the open orders and ends any halt, so that the file can be played again."""
        for order_id, order in self._book.orders.items():
            request = FlowRequest(FlowAction.CANCEL, order_id, order.side, 0, order.price)
            self._sender.send(request, 0, still_open=False)
        self._sender.drain()
        self._set_halt(False)

    def _set_halt(self, halted: bool) -> None:
        if halted != self._halted:
            self._sender.drain()  # The API is not delayed, and would overtake the orders.
            self._halted = halted
            (self._control.halt if halted else self._control.resume)(self._symbol)

    def _build_summary(self, seconds: float) -> FlowSummary:
        sender, book = self._sender, self._book
        return FlowSummary(
            symbol=self._symbol,
            events=self._event_counts.total(),
            seconds=round(seconds, 3),
            added=sender.sent[FlowAction.ADD],
            reduced=sender.sent[FlowAction.REDUCE],
            cancelled=sender.sent[FlowAction.CANCEL],
            executions=sender.sent[FlowAction.TAKE],
            picked=sender.matched,
            first_miss_line=sender.first_mismatch_line,
            out_of_priority=book.out_of_priority,
            first_out_of_priority_line=book.first_out_of_priority_line or None,
            skipped={why.name.lower(): count for why, count in book.skipped.items()},
            halts=self._event_counts[LobsterEventType.HALT],
            refused=sender.refused,
            first_refusal=sender.first_refusal,
            left_open=len(book.orders),
        )
