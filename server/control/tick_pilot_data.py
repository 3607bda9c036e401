"""Reads the Tick Size Pilot's data."""

from collections.abc import Generator, Mapping
from typing import NamedTuple

from bumpex.config.field_types import Date
from bumpex.server.control.operation import OperationRefused
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.tick_pilot.csv_files import COLUMNS, file_chunks
from bumpex.server.tick_pilot.day import PilotDay


class PilotCsvFile(NamedTuple):
    name: str
    chunks: Generator[bytes]
    omitted: int | None
    """How many records were left out for lack of room. Only b2 has this count."""


def pilot_days(exchange: Exchange) -> Mapping[Date, PilotDay]:
    """The retained trading days, oldest first, with their statistics brought up to date."""
    return exchange.pilot.days(exchange.market_clock.now_ns())


def read_pilot_file(exchange: Exchange, file: str, date: Date | None) -> PilotCsvFile:
    """Returns one CSV file for a date, or for the latest trading day if no date is given."""
    if file not in COLUMNS:
        raise OperationRefused("file", f"{file[:20]!r} is not one of {', '.join(COLUMNS)}", 404)
    day = _find_pilot_day(exchange, date)
    omitted = day.finished_records.omitted if file == "b2" else None
    return PilotCsvFile(f"{day.date}-{file}.csv", file_chunks(day, file), omitted)


def _find_pilot_day(exchange: Exchange, date: Date | None) -> PilotDay:
    if not exchange.pilot.symbols:
        raise OperationRefused(
            "symbols", "none has a pilot_group or pilot_control, so nothing is kept", 404
        )
    days = pilot_days(exchange)
    if not days:
        raise OperationRefused("date", "no trading day has started yet", 404)
    if date is not None and date not in days:
        raise OperationRefused(
            "date", f"{date} is not among those kept: {', '.join(map(str, days))}", 404
        )
    return days[date or max(days)]
