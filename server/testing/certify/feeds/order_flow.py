"""The seeded orders of the scripted day, which one in-process member sends to itself."""

from collections import Counter
from random import Random
from typing import Any, Protocol

from bumpex.engine.prices import format_price
from bumpex.engine.securities import Security
from bumpex.initiator import FixMessage
from bumpex.server.control.operation import Operation, Settle
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify.contra import ContraParty, InProcessHost
from bumpex.vocabulary import FILL_EVENTS, classify

_SIDES = {"buy": -1, "sell": 1}
"""The direction from the middle of the market to each side's prices."""


class DayDriver(InProcessHost, Protocol):
    """Runs the exchange, live or in virtual time."""

    async def perform(self, operation: Operation) -> None:
        """Returns when the action's effects have left the delay."""

    async def simulate_failover(self) -> None: ...


class ScriptRefused(Exception):
    """The exchange's settings do not allow an order of the script."""


class OrderFlow:
    """Each request is handled before the next is sent, so each has XDP packets of its own."""

    def __init__(self, driver: DayDriver, seed: int) -> None:
        self.volumes: Counter[str] = Counter()
        """The shares traded in each symbol, less those busted, by the member's own reports."""
        self.last_exec_id = ""
        self._driver, self._random = driver, Random(seed)
        self._member = ContraParty(driver, on_message=self._on_message)
        self._open: dict[str, FixMessage] = {}

    async def clear(self) -> None:
        for order in list(self._open.values()):
            await self.cancel(order)

    async def trade_about(self, security: Security) -> None:
        """Adds, modifies, replaces, executes and deletes orders on both sides of an empty book."""
        for side, contra in (("buy", "sell"), ("sell", "buy")):
            best, second, twin, moved, cancelled = [
                await self.add(security, side, ticks) for ticks in (1, 2, 2, 3, 4)
            ]
            await self.replace(twin, {38: int(twin[38]) - 100})
            await self.replace(moved, {44: self.price(security, side, 5)})
            await self.cancel(cancelled)
            await self.add(security, contra, -2, int(best[38]) + int(second[38]) - 100, tif="ioc")
        await self.trade_undisplayed(security)

    async def trade_undisplayed(self, security: Security) -> None:
        """Trades inside the spread, which changes no displayed order."""
        await self.add(security, "buy", 0, 100, type="non_displayed")
        await self.add(security, "sell", 0, 100, tif="ioc")

    def price(self, security: Security, side: str, ticks: int) -> str:
        """A price that is `ticks` away from the close, on that side's own side of it."""
        tick = security.tick_size(security.previous_close)
        middle = security.previous_close - security.previous_close % tick
        return format_price(middle + _SIDES[side] * ticks * tick)

    async def add(
        self, security: Security, side: str, ticks: int, qty: int = 0, **terms: Any
    ) -> FixMessage:
        terms |= {
            "symbol": security.symbol,
            "side": side,
            "price": self.price(security, side, ticks),
        }
        terms["qty"] = qty or 100 * self._random.randint(3, 60)
        order = self._member.send_order(OrderTerms.model_validate(terms))
        self._open[order[11]] = order
        await self._settle()
        return order

    async def replace(self, order: FixMessage, changes: dict[int, object]) -> None:
        terms = {tag: order[tag] for tag in (21, 38, 40, 44, 59) if tag in order}
        request = self._send_request("G", order, terms | changes)
        self._open[request[11]] = request
        await self._settle()

    async def cancel(self, order: FixMessage) -> None:
        self._send_request("F", order, {})
        await self._settle()

    def _send_request(self, msg_type: str, order: FixMessage, terms: dict[int, Any]) -> FixMessage:
        del self._open[order[11]]
        identity = {41: order[11], 55: order[55], 54: order[54]}
        return self._member.send_request(msg_type, identity | terms)

    async def _settle(self) -> None:
        await self._driver.perform(Settle())
        if self._member.reject_text is not None:
            raise ScriptRefused(self._member.reject_text)

    def _on_message(self, message: FixMessage) -> None:
        event = classify(message).event
        if event in ("filled", "cancelled"):
            self._open.pop(message[11], None)
        if message.get(54) == "1" and event in (*FILL_EVENTS, "busted"):
            self.volumes[message[55]] += int(message[32]) * (-1 if event == "busted" else 1)
            self.last_exec_id = message[17]
