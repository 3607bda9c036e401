"""The routes about the simulated traders."""

from fastapi import FastAPI

from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.traders import TradersState, traders_view


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    @app.get("/api/traders")
    async def traders() -> TradersState:
        return traders_view(driver.exchange)
