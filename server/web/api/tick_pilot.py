"""The route to the Tick Size Pilot's data."""

from fastapi import FastAPI

from bumpex.config.field_types import Date
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.pilot_data import read_pilot_file
from bumpex.server.web.api.downloads import CsvDownload


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    @app.get("/api/tick-pilot/{file}.csv", response_class=CsvDownload)
    async def tick_pilot(file: str, date: Date | None = None) -> CsvDownload:
        """Tick Size Pilot data: b1, b2, b3, b4 or c, for a date or else the latest trading day."""
        found = read_pilot_file(driver.exchange, file, date)
        download = CsvDownload(found.name, found.pieces)
        if found.omitted is not None:
            download.headers["Bumpex-Records-Omitted"] = str(found.omitted)
        return download
