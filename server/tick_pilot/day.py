"""The Tick Size Pilot data of one trading day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable

from bumpex.engine.securities import Security
from bumpex.server.tick_pilot.categories import PilotCategory
from bumpex.server.tick_pilot.csv_cells import Cell, encode_rows
from bumpex.server.tick_pilot.orders import RECORD_COLUMNS, MarketableOrderRecord
from bumpex.server.tick_pilot.participation import MakerParticipation
from bumpex.server.tick_pilot.profit import MakerProfit
from bumpex.server.tick_pilot.quality import MarketQuality
from bumpex.server.tick_pilot.spool import RecordSpool

FORMAT_VERSION = 1
LEADING_COLUMNS = ("format_version", "date", "venue", "symbol", "pilot_group")


class PilotStock:
    def __init__(self, security: Security, date: dt.date, venue: str) -> None:
        group = f"G{security.pilot_group}" if security.pilot_group else "C"
        self.leading_cells: tuple[Cell, ...] = (
            FORMAT_VERSION,
            str(date),
            venue,
            security.symbol,
            group,
        )
        self.market_makers = security.market_makers
        self.close = security.previous_close
        self.volume = 0
        self.quality: defaultdict[PilotCategory, MarketQuality] = defaultdict(MarketQuality)
        self.participation: defaultdict[str, MakerParticipation] = defaultdict(MakerParticipation)
        self.profit: defaultdict[str, MakerProfit] = defaultdict(MakerProfit)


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
        self.stocks = {each.symbol: PilotStock(each, date, venue) for each in securities}
        self.open_records: dict[MarketableOrderRecord, None] = {}
        self.finished_records = RecordSpool(max_record_bytes)
        self._cl_ord_id_of = cl_ord_id_of

    def record_row(self, record: MarketableOrderRecord) -> list[Cell]:
        # A reduction changes the ClOrdID, and the gateway forgets it once the order has ended.
        if record in self.open_records:
            record.cl_ord_id = self._cl_ord_id_of(record.ref)
        leading = self.stocks[record.terms.symbol].leading_cells
        return [*leading, *[cell(record) for cell in RECORD_COLUMNS.values()]]

    def finish_record(self, record: MarketableOrderRecord) -> None:
        self.finished_records.add(encode_rows([self.record_row(record)]))
        del self.open_records[record]
