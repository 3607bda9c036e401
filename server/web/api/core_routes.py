"""The routes about the server, its clock and its symbols."""

from typing import Annotated

from fastapi import FastAPI, Query

from bumpex.server.control import views
from bumpex.server.control.clock import SetClock
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.operation import Settle, require_market
from bumpex.server.control.restart import Restart
from bumpex.server.control.server_view import ServerView, server_view
from bumpex.server.web.api.actions import Done
from bumpex.server.web.api.live_only import require_live


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    @app.get("/health")
    async def health() -> Done:
        """Answers once the exchange is ready for clients."""
        return Done()

    @app.post("/api/reset")
    async def reset(wish: Restart | None = None) -> Done:
        """Logs every session out, and restores the starting state, as changed by the body."""
        wish = wish or Restart()
        await require_live(driver).reset(wish.apply_to(driver.settings), wish.speed)
        return Done()

    @app.post("/api/settle")
    async def settle() -> Done:
        """Waits until what is now in the delay has had its effects, and changes nothing."""
        await require_live(driver).perform(Settle())
        return Done()

    @app.get("/api/server")
    async def server() -> ServerView:
        """How the server was started: its profile, CompID, ports, sessions and symbols."""
        return server_view(driver.settings, driver.fix_port, driver.binary_port)

    @app.get("/api/clock")
    async def clock() -> views.ClockState:
        """The market clock's date, time and speed, and the phase of the trading day."""
        return views.clock_view(driver.exchange)

    @app.post("/api/clock")
    async def set_clock(wish: SetClock) -> views.ClockState:
        """Moves the market clock forward, running all that is scheduled, or sets its speed."""
        await require_live(driver).set_clock(wish)
        return views.clock_view(driver.exchange)

    @app.get("/api/symbols")
    async def symbols() -> list[views.SymbolState]:
        """The state of every symbol."""
        return views.symbols_view(driver.exchange)

    @app.get("/api/symbols/{symbol}")
    async def symbol_state(symbol: str) -> views.SymbolState:
        """A symbol's last sale, PBBO, price bands and any halt."""
        return views.symbol_view(require_market(driver.exchange, symbol))

    @app.get("/api/symbols/{symbol}/book")
    async def book(symbol: str) -> views.Book:
        """The displayed price levels of a symbol's book, best first."""
        return views.book_view(require_market(driver.exchange, symbol))

    @app.get("/api/symbols/{symbol}/queue")
    async def queue(
        symbol: str, depth: Annotated[int, Query(ge=1, le=10_000)] = 200
    ) -> views.Queue:
        """A symbol's resting orders on each side, in order of priority."""
        return views.queue_view(driver.exchange, require_market(driver.exchange, symbol), depth)

    @app.get("/api/symbols/{symbol}/auction")
    async def auction(symbol: str) -> views.AuctionState:
        """What a symbol's next auction would do if it ran now, with reserve interest."""
        return views.auction_view(driver.exchange, require_market(driver.exchange, symbol))
