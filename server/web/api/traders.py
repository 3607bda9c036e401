"""The routes about the simulated traders."""

from fastapi import FastAPI

from bumpex.server.control.traders import TradersState, traders_view
from bumpex.server.runtime.live import LiveExchange


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    @app.get("/api/traders")
    async def traders() -> TradersState:
        return traders_view(live.exchange)
