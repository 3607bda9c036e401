"""The scripted day: its stages, and the book that the handler should have after each.

A stage first cancels the earlier stage's orders, over a healthy feed. Its fault then hits orders of
its own, with seeded sizes, so neither a stale book nor an earlier error can pass for the right one.
"""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from bumpex.config.settings import Settings
from bumpex.engine.prices import parse_price
from bumpex.engine.symbology import canonical_symbol
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.feed_certification import last_xdp_seq
from bumpex.server.control.operation import require_market
from bumpex.server.control.views import book_view
from bumpex.server.testing.certify.feeds.books import ASK, BID, BookLevelKey, BookSnapshot
from bumpex.server.testing.certify.feeds.order_flow import DayDriver, OrderFlow


class DayStage(NamedTuple):
    id: str
    name: str
    description: str
    play: Callable[[ScriptedDay], Awaitable[None]]


@dataclass(frozen=True)
class BookCheckpoint:
    stage: DayStage
    expected: BookSnapshot
    last_seq: int
    """The SeqNum of the last XDP message before the checkpoint."""
    lost: range
    """The SeqNums that the stage sent on neither line."""


class ScriptedDay:
    def __init__(self, driver: DayDriver, settings: Settings) -> None:
        self._driver = driver
        self._flow = OrderFlow(driver, settings.seed)
        self._securities = settings.securities()
        self._main = self._securities[0]
        """The symbol that is halted, reopened and has a trade busted."""
        self._lost = range(0)

    async def play(self, stage: DayStage) -> BookCheckpoint:
        self._lost = range(0)
        await stage.play(self)
        return BookCheckpoint(stage, self._snapshot(), self._last_seq, self._lost)

    async def show_activity(self) -> None:
        """Sends live messages that change no book, for a handler that waits for one to start."""
        await self._flow.trade_undisplayed(self._main)

    async def late_join(self) -> None:
        async with self._loss_on_both_lines():
            await self._trade_about()

    async def order_messages(self) -> None:
        await self._flow.clear()
        await self._trade_about()
        for security in self._securities:
            await self._flow.add(security, "buy", 1, 900, display=200)
            await self._flow.add(security, "sell", -1, 300, tif="ioc")

    async def loss_on_one_line(self) -> None:
        await self._flow.clear()
        for line, skip in (("a", 1), ("b", 5), ("a", 6), ("b", 7)):  # The losses never overlap.
            await self._perform("drop_packets", line=line, count=3, skip=skip)
        await self._trade_about()
        await self._perform("clear_feed_faults")

    async def loss_on_both_lines(self) -> None:
        await self._flow.clear()
        await self._trade_about()
        async with self._loss_on_both_lines():
            for ticks in (6, 7, 8):  # Each lost message matters, the first and the last too.
                await self._flow.add(self._main, "sell", ticks)
        await self._flow.add(self._main, "buy", 6)

    async def repeats(self) -> None:
        await self._trade_about_with_fault("repeat_packets")

    async def reordering(self) -> None:
        await self._trade_about_with_fault("reorder_packets")

    async def halt(self) -> None:
        await self._flow.clear()
        await self._trade_about()
        doomed = await self._flow.add(self._main, "buy", 7)
        await self._perform("halt", symbol=self._main.symbol)
        await self._flow.cancel(doomed)

    async def auction(self) -> None:
        await self._flow.add(self._main, "buy", -3, 7000)
        await self._flow.add(self._main, "sell", 1, 300)
        await self._perform("resume", symbol=self._main.symbol, force=True)

    async def trade(self) -> None:
        await self._flow.clear()
        await self._flow.add(self._main, "sell", 1, 900)
        await self._flow.add(self._main, "buy", -1, 400)

    async def bust(self) -> None:
        await self._perform("bust", exec_id=self._flow.last_exec_id)
        await self._flow.add(self._main, "buy", 2)

    async def failover(self) -> None:
        async with self._loss_on_both_lines():
            await self._flow.clear()
            await self._trade_about()
        await self._driver.simulate_failover()
        self._lost = range(0)  # The backup cannot retransmit them, and restates the book instead.
        await self._flow.add(self._main, "buy", 6)

    async def _trade_about(self) -> None:
        for security in self._securities:
            await self._flow.trade_about(security)

    async def _trade_about_with_fault(self, step: str) -> None:
        await self._flow.clear()
        await self._perform(step, count="all")
        await self._trade_about()
        # However the packets pair up, one of these deletes comes before its add.
        for ticks in (6, 7):
            await self._flow.cancel(await self._flow.add(self._main, "buy", ticks))
            await self._flow.add(self._main, "sell", ticks)
        await self._perform("clear_feed_faults")

    @asynccontextmanager
    async def _loss_on_both_lines(self) -> AsyncIterator[None]:
        first = self._last_seq + 1
        await self._perform("drop_packets", count="all")
        yield
        self._lost = range(first, self._last_seq + 1)
        await self._perform("clear_feed_faults")

    async def _perform(self, step: str, **body: Any) -> None:
        await self._driver.perform(ACTIONS[step].operation.model_validate(body))

    @property
    def _last_seq(self) -> int:
        return last_xdp_seq(self._driver.exchange)

    def _snapshot(self) -> BookSnapshot:
        """The engine's displayed book, which owes nothing to the feed's publisher."""
        snapshot = BookSnapshot()
        for security in self._securities:
            market = require_market(self._driver.exchange, security.symbol)
            symbol, book = canonical_symbol(security.symbol), book_view(market)
            for side, levels in ((BID, book.bids), (ASK, book.asks)):
                for each in levels:
                    snapshot.sizes[BookLevelKey(symbol, side, parse_price(each.price))] = each.qty
            snapshot.halted[symbol] = market.halt is not None
            snapshot.volumes[symbol] = self._flow.volumes[security.symbol]
        return snapshot


STAGES = (
    DayStage(
        "late-join",
        "Build the book after joining late",
        "The book was built before the handler could hear it, so it must ask for a refresh.",
        ScriptedDay.late_join,
    ),
    DayStage(
        "order-messages",
        "Apply adds, modifies, replaces, executions and deletes",
        "A Reserve order is refilled too, and an undisplayed trade leaves the book as it is.",
        ScriptedDay.order_messages,
    ),
    DayStage(
        "loss-on-one-line",
        "Keep the book through loss on one line",
        "Line A loses some packets, and line B loses others.",
        ScriptedDay.loss_on_one_line,
    ),
    DayStage(
        "loss-on-both-lines",
        "Recover messages that both lines lost",
        "Three adds reach neither line, and the next message reveals the gap.",
        ScriptedDay.loss_on_both_lines,
    ),
    DayStage(
        "repeats",
        "Apply a repeated packet once",
        "Each line sends every packet twice.",
        ScriptedDay.repeats,
    ),
    DayStage(
        "reordering",
        "Apply packets in sequence when they arrive out of it",
        "On both lines, each pair of packets changes places.",
        ScriptedDay.reordering,
    ),
    DayStage(
        "halt",
        "Keep the book through a halt",
        "The first symbol is halted, and an order is cancelled during the halt.",
        ScriptedDay.halt,
    ),
    DayStage(
        "auction",
        "Apply the executions of a reopening auction",
        "The auction's executions are not printable, and a Cross Trade has their shares.",
        ScriptedDay.auction,
    ),
    DayStage(
        "trade",
        "Reduce an order by a partial execution",
        "400 shares of an offer of 900 trade.",
        ScriptedDay.trade,
    ),
    DayStage(
        "bust",
        "Leave the book as it is when a trade is busted",
        "That trade is busted, and its shares do not return to the offer.",
        ScriptedDay.bust,
    ),
    DayStage(
        "failover",
        "Rebuild the book after a failover",
        "The last packets are lost for good. The backup resets the sequence and restates the book.",
        ScriptedDay.failover,
    ),
)
