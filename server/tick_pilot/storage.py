"""Keeps the Tick Size Pilot's data in the data directory, so that a restart loses none of it.

A day is keyed by its date's ordinal. The statistics are stored as JSON, because a sum of shares
times nanoseconds can exceed the 64 bits that MessagePack allows an integer.
"""

import datetime as dt
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from bumpex.server.core.state_store import StateStore, StateTable
from bumpex.server.tick_pilot.categories import PilotCategory
from bumpex.server.tick_pilot.day import PilotDay, PilotStock
from bumpex.server.tick_pilot.orders import PilotOrder
from bumpex.server.tick_pilot.participation import MakerParticipation
from bumpex.server.tick_pilot.profit import MakerProfit
from bumpex.server.tick_pilot.quality import MarketQuality
from bumpex.server.tick_pilot.spool import RecordSpool

FOLDER = "tick-pilot"


class PilotStorage:
    """The tables hold the live objects. Call a `save` method after changing one."""

    def __init__(self, state_store: StateStore, data_dir: Path | None, max_bytes: int) -> None:
        def json_table[V](name: str, value_type: type[V]) -> StateTable[Any, V]:
            load = partial(msgspec.json.decode, type=value_type)
            return state_store.custom_table(name, msgspec.json.encode, load)

        self._folder = data_dir / FOLDER if data_dir and state_store.is_durable else None
        self._max_bytes = max_bytes
        self._spools = state_store.custom_table("pilot_days", RecordSpool.save, self._load_spool)
        self._stocks = state_store.custom_table("pilot_stocks", _dump_stock, _load_stock)
        self._qualities = json_table("pilot_qualities", MarketQuality)
        self._makers = json_table("pilot_makers", tuple[MakerParticipation, MakerProfit])
        self.orders: StateTable[int, PilotOrder] = json_table("pilot_orders", PilotOrder)

    def new_spool(self, date: dt.date) -> RecordSpool:
        return RecordSpool(self._max_bytes, self._folder and self._folder / f"{date}-b2.rows")

    def save_day(self, day: PilotDay) -> None:
        self._spools[day.ordinal] = day.finished_records

    def save_stock(self, day: PilotDay, symbol: str) -> None:
        self._stocks[day.ordinal, symbol] = day.stocks[symbol]

    def save_quality(self, day: PilotDay, symbol: str, category: PilotCategory) -> None:
        key = (day.ordinal, symbol, *map(int, category))
        self._qualities[key] = day.stocks[symbol].quality[category]

    def save_maker(self, day: PilotDay, symbol: str, firm: str) -> None:
        stock = day.stocks[symbol]
        self._makers[day.ordinal, symbol, firm] = stock.participation[firm], stock.profit[firm]

    def delete_day(self, day: PilotDay) -> None:
        self._spools.discard(day.ordinal)
        for table in (self._stocks, self._qualities, self._makers):
            for key in [key for key in table if key[0] == day.ordinal]:
                del table[key]
        day.finished_records.close()

    def delete_unused_files(self) -> None:
        used = {spool.path for spool in self._spools.values()}
        for path in set(self._folder.glob("*-b2.rows") if self._folder else ()) - used:
            with suppress(OSError):
                path.unlink()

    def restore_days(self, cl_ord_id_of: Callable[[int], bytes]) -> list[PilotDay]:
        """Joins the restored tables into days, oldest first."""
        days = {}
        for ordinal, spool in self._spools.items():
            spool.reopen()
            days[ordinal] = PilotDay(dt.date.fromordinal(ordinal), spool, cl_ord_id_of)
        for (ordinal, symbol), stock in self._stocks.items():
            days[ordinal].stocks[symbol] = stock
        for (ordinal, symbol, *category), quality in self._qualities.items():
            days[ordinal].stocks[symbol].quality[msgspec.convert(category, PilotCategory)] = quality
        for (ordinal, symbol, firm), maker in self._makers.items():
            stock = days[ordinal].stocks[symbol]
            stock.participation[firm], stock.profit[firm] = maker
        return list(days.values())

    def _load_spool(self, stored: Any) -> RecordSpool:
        name, *counts = stored
        assert self._folder is not None
        return RecordSpool(self._max_bytes, self._folder / Path(name).name, *counts)


def _dump_stock(stock: PilotStock) -> object:
    return stock.leading_cells, sorted(stock.market_makers), stock.close, stock.volume


def _load_stock(stored: Any) -> PilotStock:
    leading_cells, market_makers, close, volume = stored
    return PilotStock(tuple(leading_cells), frozenset(market_makers), close, volume)
