"""The Tick Size Pilot data of one trading day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable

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
    def __init__(
        self,
        leading_cells: tuple[Cell, ...],
        market_makers: frozenset[str],
        close: int,
        volume: int = 0,
    ) -> None:
        self.leading_cells = leading_cells
        self.market_makers = market_makers
        self.close = close
        self.volume = volume
        self.quality: defaultdict[PilotCategory, MarketQuality] = defaultdict(MarketQuality)
        self.participation: defaultdict[str, MakerParticipation] = defaultdict(MakerParticipation)
        self.profit: defaultdict[str, MakerProfit] = defaultdict(MakerProfit)


class PilotDay:
    def __init__(
        self, date: dt.date, finished_records: RecordSpool, cl_ord_id_of: Callable[[int], bytes]
    ) -> None:
        self.date, self.ordinal = date, date.toordinal()
        self.stocks: dict[str, PilotStock] = {}
        self.open_records: dict[MarketableOrderRecord, None] = {}
        self.finished_records = finished_records
        self._cl_ord_id_of = cl_ord_id_of

    def add_stock(self, security: Security, venue: str) -> None:
        group = f"G{security.pilot_group}" if security.pilot_group else "C"
        leading = (FORMAT_VERSION, str(self.date), venue, security.symbol, group)
        self.stocks[security.symbol] = PilotStock(
            leading, security.market_makers, security.previous_close
        )

    def record_row(self, record: MarketableOrderRecord) -> list[Cell]:
        # A reduction changes the ClOrdID, and the gateway forgets it once the order has ended.
        if record in self.open_records:
            record.cl_ord_id = self._cl_ord_id_of(record.ref)
        leading = self.stocks[record.terms.symbol].leading_cells
        return [*leading, *[cell(record) for cell in RECORD_COLUMNS.values()]]

    def finish_record(self, record: MarketableOrderRecord) -> None:
        self.finished_records.add(encode_rows([self.record_row(record)]))
        del self.open_records[record]
