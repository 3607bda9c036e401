"""Replays a file's events at a given speed, and summarises the outcome."""

import time
from collections import Counter
from collections.abc import Callable, Iterable

from bumpex.config.field_types import NS_PER_S
from bumpex.control import ControlClient
from bumpex.engine.prices import format_price
from bumpex.server.tools.flow.file_scan import FileScan
from bumpex.server.tools.flow.lobster import LobsterEvent, LobsterEventType
from bumpex.server.tools.flow.order_sender import FlowOrderSender
from bumpex.server.tools.flow.recorded_book import FlowAction, FlowRequest, RecordedBook
from bumpex.server.tools.flow.summary import FlowSummary

MAX_WAIT_S = 0.1
"""The longest single wait, so that Ctrl-C takes effect promptly."""


class FlowPlayer:
    def __init__(
        self, sender: FlowOrderSender, control: ControlClient, symbol: str, scan: FileScan
    ) -> None:
        self._sender, self._control, self._symbol = sender, control, symbol
        self._scan = scan
        self._book = RecordedBook(scan.last_lines, scan.depth)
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
            for cancel in book.remove_gone_orders(event):
                sender.send(cancel, event.line, still_open=False)
            if event.kind is LobsterEventType.HALT and event.price:
                self._set_halt(event.price < 0)
            if request := book.apply(event):
                sender.send(request, event.line, request.order_id in book.orders)
        sender.drain()
        return self._build_summary(time.monotonic() - began_s)

    def cancel_open_orders(self) -> int:
        """Cancels the open orders and ends any halt, so that the file can be played again.

        Returns how many of the cancels were refused.
        """
        refused_before = self._sender.refused
        for order_id, order in self._book.orders.items():
            request = FlowRequest(FlowAction.CANCEL, order_id, order.side, 0, order.price)
            self._sender.send(request, 0, still_open=False)
        self._sender.drain()
        self._set_halt(False)
        return self._sender.refused - refused_before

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
            file_events=self._scan.events,
            depth=self._scan.depth,
            removed=book.removed,
            inconsistent=book.inconsistent,
            first_inconsistent_line=book.first_inconsistent_line or None,
            unrecorded_fills=sender.unrecorded_fills,
            unsolicited_cancels=sender.unsolicited_cancels,
            price_shift=format_price(sender.price_shift),
        )
