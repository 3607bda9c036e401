"""What has been collected on one trading day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable

from bumpex.engine.securities import Security
from bumpex.server.tick_pilot.categories import Category
from bumpex.server.tick_pilot.cells import Cell, lines
from bumpex.server.tick_pilot.orders import RECORD_COLUMNS, Record
from bumpex.server.tick_pilot.participation import Participation
from bumpex.server.tick_pilot.profit import Profit
from bumpex.server.tick_pilot.quality import Quality
from bumpex.server.tick_pilot.spool import Spool

FORMAT_VERSION = 1
LEADING_COLUMNS = ("format_version", "date", "venue", "symbol", "pilot_group")


class Stock:
    def __init__(self, security: Security, date: dt.date, venue: str) -> None:
        group = f"G{security.pilot_group}" if security.pilot_group else "C"
        self.leading: tuple[Cell, ...] = (FORMAT_VERSION, str(date), venue, security.symbol, group)
        self.makers = security.market_makers
        self.close = security.previous_close
        self.volume = 0
        self.quality: defaultdict[Category, Quality] = defaultdict(Quality)
        self.participation: defaultdict[str, Participation] = defaultdict(Participation)
        self.profit: defaultdict[str, Profit] = defaultdict(Profit)


class PilotDay:
    def __init__(
        self,
        date: dt.date,
        venue: str,
        securities: Iterable[Security],
        max_record_bytes: int,
        cl_ord_id_of: Callable[[int], bytes],
    ) -> None:
        self.date = date
        self.stocks = {each.symbol: Stock(each, date, venue) for each in securities}
        self.open_records: dict[Record, None] = {}
        self.finished_records = Spool(max_record_bytes)
        self._cl_ord_id_of = cl_ord_id_of

    def row(self, record: Record) -> list[Cell]:
        if record in self.open_records:  # A reduction changes it, and the gateway later forgets it.
            record.cl_ord_id = self._cl_ord_id_of(record.ref)
        leading = self.stocks[record.terms.symbol].leading
        return [*leading, *[cell(record) for cell in RECORD_COLUMNS.values()]]

    def finish(self, record: Record) -> None:
        self.finished_records.add(lines([self.row(record)]))
        del self.open_records[record]
