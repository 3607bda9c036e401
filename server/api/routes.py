"""The routes. All run on the exchange's own loop, and return once they have taken effect."""

import asyncio
from collections.abc import AsyncIterator, Generator
from contextlib import closing
from typing import Annotated, Any

from fastapi import FastAPI, Query
from fastapi.responses import StreamingResponse

from bumpex.config.fields import Date
from bumpex.server.api import action_log
from bumpex.server.api.actions import Done
from bumpex.server.api.errors import Error
from bumpex.server.control import operations, views
from bumpex.server.control.operation import Refusal, market_of
from bumpex.server.control.restart import Restart, Settle
from bumpex.server.control.server_view import ServerView, server_view
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.pilot.day import PilotDay
from bumpex.server.pilot.files import COLUMNS, file_slices
from bumpex.server.runtime.live import LiveExchange

ERRORS: dict[int | str, dict[str, Any]] = {"4XX": {"model": Error}}


class CsvResponse(StreamingResponse):
    media_type = "text/csv"


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    app.router.responses = ERRORS
    action_log.add_routes(app)

    @app.get("/health")
    async def health() -> Done:
        """Answers once the exchange is ready for clients."""
        return Done()

    @app.post("/api/reset")
    async def reset(wish: Restart | None = None) -> Done:
        """Logs every session out, and goes back to how the server started, but for the body."""
        wish = wish or Restart()
        await live.reset(wish.laid_over(live.settings), wish.speed)
        return Done()

    @app.post("/api/settle")
    async def settle() -> Done:
        """Changes nothing. Returns once what is now in the delay has had its effects."""
        await live.perform(Settle())
        return Done()

    @app.get("/api/server")
    async def server() -> ServerView:
        return server_view(live.settings, live.fix_port)

    @app.get("/api/clock")
    async def clock() -> views.ClockState:
        return views.clock_view(live.exchange)

    @app.post("/api/clock")
    async def set_clock(wish: operations.SetClock) -> views.ClockState:
        """Moves forward, running everything scheduled up to and at that time; or sets the speed."""
        await live.set_clock(wish)
        return views.clock_view(live.exchange)

    @app.get("/api/delay")
    async def delay() -> dict[str, views.PathDelay]:
        return {path.name: views.delay_view(path) for path in live.exchange.delay.paths.values()}

    @app.get("/api/symbols")
    async def symbols() -> list[views.SymbolState]:
        return [views.symbol_view(each) for each in live.exchange.board.engine.markets.values()]

    @app.get("/api/symbols/{symbol}")
    async def symbol_state(symbol: str) -> views.SymbolState:
        return views.symbol_view(market_of(live.exchange, symbol))

    @app.get("/api/symbols/{symbol}/book")
    async def book(symbol: str) -> views.Book:
        return views.book_view(market_of(live.exchange, symbol))

    @app.get("/api/symbols/{symbol}/queue")
    async def queue(
        symbol: str, depth: Annotated[int, Query(ge=1, le=10_000)] = 200
    ) -> views.Queue:
        return views.queue_view(live.exchange, market_of(live.exchange, symbol), depth)

    @app.get("/api/tick-pilot/{file}.csv", response_class=CsvResponse)
    async def tick_pilot(file: str, date: Date | None = None) -> CsvResponse:
        """Tick Size Pilot data: b1, b2, b3, b4 or c, for a date or else the latest trading day."""
        if file not in COLUMNS:
            raise Refusal("file", f"{file[:20]!r} is not one of {', '.join(COLUMNS)}", 404)
        day = _pilot_day(live.exchange, date)
        headers = {"Content-Disposition": f'attachment; filename="{day.date}-{file}.csv"'}
        if file == "b2":
            headers["Bumpex-Records-Omitted"] = str(day.finished_records.omitted)
        slices = file_slices(day, file)
        return CsvResponse(_in_turns(next(slices), slices), headers=headers)

    @app.get("/api/symbols/{symbol}/auction")
    async def auction(symbol: str) -> views.AuctionState:
        return views.auction_view(live.exchange, market_of(live.exchange, symbol))


def _pilot_day(exchange: Exchange, date: Date | None) -> PilotDay:
    pilot = exchange.pilot
    if not pilot.symbols:
        raise Refusal("symbols", "none has a pilot_group or pilot_control, so nothing is kept", 404)
    days = pilot.days(exchange.market_clock.now_ns())
    if not days:
        raise Refusal("date", "no trading day has started yet", 404)
    if date is not None and date not in days:
        raise Refusal("date", f"{date} is not among those kept: {', '.join(map(str, days))}", 404)
    return days[date or max(days)]


async def _in_turns(first: bytes, rest: Generator[bytes, None, None]) -> AsyncIterator[bytes]:
    """Lets the delay line run between slices, which a fast reader would not."""
    with closing(rest):
        yield first
        for data in rest:
            yield data
            await asyncio.sleep(0)
