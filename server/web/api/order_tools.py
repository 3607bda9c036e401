"""The routes behind the console's Orders view: fills, times, positions and the CSV export."""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import Annotated

from fastapi import FastAPI, Query, Response

from bumpex.server.control import order_fills
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.operation import OperationRefused, Settle
from bumpex.server.control.order_csv import entry_times, orders_csv
from bumpex.server.control.positions import SessionPositions, positions_view
from bumpex.server.web.api.incremental import run_incremental
from bumpex.server.web.api.live_only import require_live
from bumpex.server.web.console.order_ticket import ConsoleOrder, OrderTicket

MAX_POSITIONS = 10_000
MAX_KEYS = 100
REPORT_WAIT_S = 5
"""How long a fill waits for the contra order's last report, after the delay has run its course."""
POLL_S = 0.005


class CsvResponse(Response):
    media_type = "text/csv"


def add_routes(app: FastAPI, driver: ExchangeDriver, ticket: Callable[[], OrderTicket]) -> None:
    fill_lock, lookup_lock = asyncio.Lock(), asyncio.Lock()

    @app.post("/api/orders/fill")
    async def fill(wish: order_fills.FillOrder) -> order_fills.FillOutcome:
        """Sends a contra order through the delay, and answers with what it really traded."""
        live = require_live(driver)
        async with fill_lock:  # A second fill is planned on the book that the first one leaves.
            exchange = live.exchange
            plan = order_fills.plan_contra_order(exchange, wish)
            contra_id = ticket().send_order(ConsoleOrder.model_construct(**dict(plan.terms)))
            await live.perform(Settle())
            deadline = monotonic() + REPORT_WAIT_S
            while (report := ticket().last_report(contra_id)) is None:
                if monotonic() > deadline or live.exchange is not exchange:
                    why = f"the contra order {contra_id} got no answer, so it may or may not trade"
                    raise OperationRefused("order", f"{why}; see the console's session", 504)
                await asyncio.sleep(POLL_S)
            contra, why_ended = ticket().find_order(contra_id), report.get(58, "no reason")
        return await run_incremental(order_fills.fill_outcome(exchange, plan, contra, why_ended))

    @app.get("/api/orders/fills")
    async def fills(key: int) -> order_fills.StandingFills:
        """An order's fills that can be busted or corrected. /api/orders gives its `key`."""
        async with lookup_lock:
            return await run_incremental(order_fills.standing_fills(driver.exchange, key))

    @app.get("/api/orders/times")
    async def times(
        key: Annotated[list[Annotated[int, Query(ge=1, lt=1 << 62)]], Query(max_length=MAX_KEYS)],
    ) -> dict[int, str]:
        """When each order was accepted or rejected, by its `key`, in New York's market time."""
        async with lookup_lock:
            return await run_incremental(entry_times(driver.exchange, set(key)))

    @app.get("/api/orders/export.csv", response_class=CsvResponse)
    async def export_csv(session: str | None = None) -> Response:
        """Every open or remembered order, as a blotter that `bumpex reconcile` reads."""
        async with lookup_lock:
            body = await run_incremental(orders_csv(driver.exchange, session))
        return CsvResponse(body, headers={"Content-Disposition": "attachment; filename=orders.csv"})

    @app.get("/api/positions")
    async def positions() -> SessionPositions:
        """What each session has bought and sold, by orders that are open or were entered today."""
        async with lookup_lock:
            return await run_incremental(positions_view(driver.exchange, MAX_POSITIONS))
