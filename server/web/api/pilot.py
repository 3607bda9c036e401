"""The route to the Tick Size Pilot's data."""

from fastapi import FastAPI

from bumpex.config.fields import Date
from bumpex.server.control.operation import Refusal
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.runtime.live import LiveExchange
from bumpex.server.tick_pilot.day import PilotDay
from bumpex.server.tick_pilot.files import COLUMNS, file_slices
from bumpex.server.web.api.downloads import CsvDownload


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    @app.get("/api/tick-pilot/{file}.csv", response_class=CsvDownload)
    async def tick_pilot(file: str, date: Date | None = None) -> CsvDownload:
        """Tick Size Pilot data: b1, b2, b3, b4 or c, for a date or else the latest trading day."""
        if file not in COLUMNS:
            raise Refusal("file", f"{file[:20]!r} is not one of {', '.join(COLUMNS)}", 404)
        day = _pilot_day(live.exchange, date)
        download = CsvDownload(f"{day.date}-{file}.csv", file_slices(day, file))
        if file == "b2":
            download.headers["Bumpex-Records-Omitted"] = str(day.finished_records.omitted)
        return download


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
