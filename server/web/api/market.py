"""The routes that read the feeds' state, the simulated traders and the Tick Size Pilot's data."""

from fastapi import FastAPI

from bumpex.config.field_types import Date
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.feed_views import FeedsView, feeds_view
from bumpex.server.control.tick_pilot_data import read_pilot_file
from bumpex.server.control.traders import TradersState, traders_view
from bumpex.server.web.api.live_only import require_live
from bumpex.server.web.api.responses import CsvDownload


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    @app.get("/api/feeds")
    async def feeds() -> FeedsView:
        """Where the feeds go, what has been sent and asked for, and the faults still to come."""
        return feeds_view(require_live(driver))

    @app.get("/api/traders")
    async def traders() -> TradersState:
        """Whether the simulated traders are running, and their settings."""
        return traders_view(driver.exchange)

    @app.get("/api/tick-pilot/{file}.csv", response_class=CsvDownload)
    async def tick_pilot(file: str, date: Date | None = None) -> CsvDownload:
        """Tick Size Pilot data: b1, b2, b3, b4 or c, for a date or else the latest trading day."""
        found = read_pilot_file(driver.exchange, file, date)
        download = CsvDownload(found.name, found.chunks)
        if found.omitted is not None:
            download.headers["Bumpex-Records-Omitted"] = str(found.omitted)
        return download
